// Draws an explanation as a tree that folds. A branch is built when it is first opened, since a proof may be huge.

import { button, type Child, element } from "./dom";
import { type Line, type Position, PROGRAM_FILE } from "./protocol";

export type GoTo = (position: Position) => void;

const OPEN_DEPTH = 4;
/** Past so many lines in all, a branch starts closed. */
const OPEN_LINES = 300;

function words({ text, english, note, place, assumed }: Line, goTo: GoTo): Child[] {
  const where =
    place?.file === PROGRAM_FILE
      ? button(`line ${place.line}`, () => goTo([place.line, 1]), "plain")
      : place && element("small", {}, [`${place.file}:${place.line}`]);
  return [
    element("code", { className: "formal" }, [text]),
    element("span", { className: "english" }, [english]),
    " ",
    element("small", { className: assumed ? "assumed" : "" }, [note]),
    where ?? false,
  ];
}

export function tree(lines: Line[], goTo: GoTo): HTMLElement {
  let drawn = 0;
  const branch = (first: number, depth: number): HTMLElement => {
    const list = element("ul");
    for (let at = first, line; (line = lines[at]) && line.depth >= depth; at++) {
      if (line.depth === depth) list.append(item(line, at + 1));
    }
    return list;
  };
  const item = (line: Line, next: number): HTMLElement => {
    drawn += 1;
    if ((lines[next]?.depth ?? 0) <= line.depth) return element("li", { className: "leaf" }, words(line, goTo));
    const open = line.depth < OPEN_DEPTH && drawn < OPEN_LINES;
    const details = element("details", { open }, [element("summary", {}, words(line, goTo))]);
    const fill = (): void => details.append(branch(next, line.depth + 1));
    if (open) fill();
    else details.addEventListener("toggle", fill, { once: true });
    return element("li", {}, [details]);
  };
  return Object.assign(branch(0, 0), { className: "tree" });
}
