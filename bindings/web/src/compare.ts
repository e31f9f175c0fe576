// Compare: the query top-down, beside the whole stable models in which it holds.

import * as cards from "./cards";
import { element } from "./dom";
import type { Side } from "./protocol";
import { isRefused, REFUSED, type Run } from "./run";

/** Each side lists at most so many items, and has so many seconds. */
const MOST = 5;
const SECONDS = 10;

function column(title: string, side: Side, draw: (item: string[]) => HTMLElement): HTMLElement {
  const items = side.items.slice(0, MOST).map((item) => element("li", {}, [draw(item)]));
  return cards.card(side.verdict, `${title}: ${side.verdict}`, [
    element("small", {}, [`${side.milliseconds.toFixed(1)} ms`]),
    element("ol", {}, items),
    side.items.length > MOST && cards.paragraph("There are more."),
    side.reason !== null && cards.paragraph(side.reason),
  ]);
}

export async function compare(run: Run): Promise<string> {
  if (isRefused(run, await run.engine.call("ask", run.query))) return REFUSED;
  const sides = element("div", { className: "sides" });
  run.show(sides);
  const topDown = await run.engine.call("topDown", run.query, MOST + 1, SECONDS);
  sides.append(column("Top-down", topDown, (lines) => cards.bindings(lines.length > 0 ? lines : ["true"])));
  const bottomUp = await run.engine.call("bottomUp", run.query, MOST + 1, SECONDS);
  sides.append(column("Bottom-up", bottomUp, cards.model));
  if (topDown.verdict === "unknown" || bottomUp.verdict === "unknown") return "A side has no verdict, so there is nothing to compare.";
  return topDown.verdict === bottomUp.verdict ? `The verdicts agree: ${topDown.verdict}.` : "The verdicts differ, which is a fault in coasp.";
}
