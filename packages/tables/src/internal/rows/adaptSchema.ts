/** Prepares a user's schema for the parser of `effect`, which runs the schemas of both packages. */
import type * as Effect from "effect/Effect"
import * as ParseResult from "effect/ParseResult"
import * as Predicate from "effect/Predicate"
import * as Schema from "effect/Schema"
import * as AST from "effect/SchemaAST"
import { setOwn } from "./objectBuilder.js"

/** A copy that decodes the same, keeps `__proto__` as data, and has its annotations where `effect` looks. */
export const adaptSchema = (root: AST.AST): AST.AST => {
  const adapted = new Map<AST.AST, AST.AST>()
  const adapt = (ast: AST.AST): AST.AST => {
    const known = adapted.get(ast)
    if (known !== undefined) return known
    const copy = copyWith(ast, children(ast))
    const result = AST.isTypeLiteral(copy) ? keepingProto(copy, ast) : copy
    adapted.set(ast, result)
    return result
  }
  const member = <M extends AST.Annotated & { readonly type: AST.AST }>(self: M): M =>
    copyWith(self, { type: adapt(self.type) })
  const children = (ast: AST.AST): object => {
    switch (ast._tag) {
      case "Declaration":
        return { typeParameters: ast.typeParameters.map(adapt) }
      case "Refinement":
        return { from: adapt(ast.from) }
      case "Transformation":
        return { from: adapt(ast.from), to: adapt(ast.to) }
      case "Suspend":
        return { f: () => adapt(ast.f()) }
      case "Union":
        return { types: ast.types.map(adapt) }
      case "TupleType":
        return { elements: ast.elements.map(member), rest: ast.rest.map(member) }
      case "TypeLiteral":
        return {
          propertySignatures: ast.propertySignatures.map(member),
          indexSignatures: ast.indexSignatures.map(
            ({ isReadonly, parameter, type }) => new AST.IndexSignature(parameter, adapt(type), isReadonly)
          )
        }
      default:
        return {}
    }
  }
  return adapt(root)
}

const olderPrefix = "@effect/schema/annotation/"

/** Messages, fallbacks and parse options mean the same in both packages, under different symbols. */
const withCurrentKeys = (annotations: AST.Annotations): AST.Annotations => ({
  ...annotations,
  ...Object.fromEntries(
    Object.getOwnPropertySymbols(annotations)
      .filter((key) => key.description?.startsWith(olderPrefix))
      .map((key) => [
        Symbol.for(`effect/annotation/${key.description?.slice(olderPrefix.length)}`),
        annotations[key]
      ])
  )
})

const copyWith = <N extends AST.Annotated>(node: N, changes: object): N => {
  // The node keeps its class, which either package may own, so the copy is of the same type.
  const blank = Object.create(Object.getPrototypeOf(node) as object) as N
  return Object.assign(blank, node, changes, { annotations: withCurrentKeys(node.annotations) })
}

const proto = "__proto__"

const decoder = (ast: AST.AST) => ParseResult.decodeUnknown(Schema.make<Record<string, unknown>>(ast))

/** The parser assigns each property to its output, so it would drop this one or make it the prototype. */
const keepingProto = (struct: AST.TypeLiteral, original: AST.AST): AST.AST => {
  const named = struct.propertySignatures.find(({ name }) => name === proto)
  const signature =
    named ?? struct.indexSignatures.find(({ parameter }) => Schema.is(Schema.make(parameter))(proto))
  if (signature === undefined) return struct
  const propertySignatures = struct.propertySignatures.filter((property) => property !== named)
  // With no signature at all the parser would pass its input through, excess properties included.
  const filler = new AST.PropertySignature(Symbol(), AST.neverKeyword, true, true)
  const decodeOthers = decoder(copyWith(struct, { propertySignatures: [...propertySignatures, filler] }))
  const decodeValue = decoder(signature.type)

  const decode = (
    input: unknown,
    options: AST.ParseOptions
  ): Effect.Effect<unknown, ParseResult.ParseIssue> => {
    const atProto = (issue: ParseResult.ParseIssue) => new ParseResult.Pointer(proto, input, issue)
    if (!Predicate.isRecord(input)) return decodeOthers(input, options)
    if (!Object.hasOwn(input, proto)) {
      const isMissing = named !== undefined && !named.isOptional
      return isMissing
        ? ParseResult.fail(atProto(new ParseResult.Missing(named)))
        : decodeOthers(input, options)
    }
    const { [proto]: value, ...others } = input
    return ParseResult.flatMap(decodeOthers(others, options), (output) =>
      ParseResult.map(ParseResult.mapError(decodeValue(value, options), atProto), (decoded) => {
        setOwn(output, proto, decoded)
        return output
      })
    )
  }
  return new AST.Declaration(
    [],
    () => decode,
    () => decode,
    { [AST.DescriptionAnnotationId]: String(original) }
  )
}
