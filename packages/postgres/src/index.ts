export * as PostgresTable from "./PostgresTable.js"
