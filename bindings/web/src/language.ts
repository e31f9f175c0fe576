// Colours the two dialects. It only cuts text into tokens; the engine finds the errors.

import { StreamLanguage, type StringStream } from "@codemirror/language";
import type { Dialect } from "./protocol";

interface State {
  /** What ends the block comments that are open, innermost last. */
  comments: string[];
  /** No name has been read since the last full stop. */
  isAtStart: boolean;
}

const TOKENS: [RegExp, string | null][] = [
  [/^%.*/, "comment"],
  [/^(0'(\\.|''|.)|0[xob][\da-f]+|\d[\d_]*(\.\d+)?(e[+-]?\d+)?)/i, "number"],
  [/^("(\\.|[^"\\])*"?|'(\\.|[^'\\])*'?|`[^`]*`?)/, "string"],
  [/^(#\p{Ll}[\p{L}_]*|:-|:~|\?-|-->|\\\+|(not|is)(?![\p{L}\p{N}_']))/u, "keyword"],
  [/^[\p{Lu}_][\p{L}\p{M}\p{N}_']*/u, "variableName"],
];

function blockComment(stream: StringStream, state: State): string {
  while (!stream.eol()) {
    const end = state.comments.at(-1);
    if (end === undefined) break;
    if (stream.match(end)) state.comments.pop();
    else if (end === "*%" && stream.match("%*")) state.comments.push(end);
    else stream.next();
  }
  return "comment";
}

export function language(dialect: Dialect): StreamLanguage<State> {
  return StreamLanguage.define<State>({
    languageData: { commentTokens: { line: "%" } },
    startState: () => ({ comments: [], isAtStart: true }),
    token(stream, state) {
      if (state.comments.length === 0) {
        if (stream.eatSpace()) return null;
        if (stream.match("/*")) state.comments.push("*/");
        else if (dialect === "asp" && stream.match("%*")) state.comments.push("*%");
      }
      if (state.comments.length > 0) return blockComment(stream, state);
      const isHead = state.isAtStart;
      for (const [pattern, style] of TOKENS) {
        if (stream.match(pattern)) {
          state.isAtStart &&= style === "comment";
          return style;
        }
      }
      if (stream.match(/^\p{L}[\p{L}\p{M}\p{N}_']*/u)) {
        state.isAtStart = false;
        return isHead ? "def" : null;
      }
      if (stream.match(/^\.(?=\s|$|%)/)) state.isAtStart = true;
      else stream.next();
      return null;
    },
  });
}
