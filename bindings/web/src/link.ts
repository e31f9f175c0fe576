// A link that carries a program. It is in the fragment, which a browser never sends to a server.

import type { Dialect } from "./protocol";

export interface Draft {
  text: string;
  dialect: Dialect;
  query: string;
}

/** The number is the version of the format: raw deflate of the JSON, in URL-safe base 64. */
const PREFIX = "#1:";
/** A short link can unpack to far more than a page can hold. */
const MOST_BYTES = 16 << 20;

export async function fragmentOf(draft: Draft): Promise<string> {
  const packed = new Blob([JSON.stringify(draft)]).stream().pipeThrough(new CompressionStream("deflate-raw"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const digits = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + digits.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Undefined if the fragment carries no program. It throws if one is damaged. */
export async function draftOf(fragment: string): Promise<Draft | undefined> {
  if (!fragment.startsWith(PREFIX)) return undefined;
  const digits = fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
  const packed = new Blob([Uint8Array.from(atob(digits), (byte) => byte.charCodeAt(0))]).stream();
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform: (piece, next) => ((size += piece.length) > MOST_BYTES ? next.error() : next.enqueue(piece)),
  });
  return parseDraft(await new Response(packed.pipeThrough(new DecompressionStream("deflate-raw")).pipeThrough(bounded)).text());
}

export function parseDraft(json: string): Draft {
  const { text, dialect, query }: Record<string, unknown> = JSON.parse(json);
  if (typeof text !== "string" || typeof query !== "string" || (dialect !== "prolog" && dialect !== "asp")) {
    throw new Error("not a program");
  }
  return { text, dialect, query };
}
