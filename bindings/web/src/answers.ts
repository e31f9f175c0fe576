// Ask and Why not: the answers to a query one at a time, or the reasons that it has none.

import * as cards from "./cards";
import { button } from "./dom";
import { isRefused, REFUSED, type Run } from "./run";

export async function ask(run: Run): Promise<string> {
  return isRefused(run, await run.engine.call("ask", run.query)) ? REFUSED : nextAnswer(run, 1);
}

/** A button that gives way to what it finds. The focus moves there, so that the keyboard can go on. */
function continuation(run: Run, label: string, work: () => Promise<string>): HTMLElement {
  const press = async (): Promise<void> => {
    const { parentElement } = pressed;
    pressed.remove();
    await run.perform(work);
    const last = parentElement?.lastElementChild;
    if (last instanceof HTMLElement) last.focus();
  };
  const pressed = button(label, () => void press());
  return pressed;
}

async function nextAnswer(run: Run, number: number): Promise<string> {
  const step = await run.engine.call("next");
  run.show(cards.output(step.output));
  if ("unknown" in step) {
    run.show(cards.unknown(step));
    return "Unknown.";
  }
  if (step.answer === null && number > 1) {
    run.show(cards.card("", "No more answers"));
    return "There are no more answers.";
  }
  if (step.answer === null) {
    run.show(cards.card("no", "No", [cards.paragraph("No stable model satisfies the query.")]));
    run.show(continuation(run, "Show why not", () => whyNot(run)));
    return "No.";
  }
  // The answer is shown first, since its explanation may take much longer.
  const card = cards.card("yes", number === 1 ? "Yes" : `Yes, answer ${number}`, [cards.bindings(step.answer)]);
  run.show(card);
  const model = await run.engine.call("model");
  card.append(cards.part("Partial model", "unknown" in model ? cards.paragraph(model.unknown) : cards.model(model)));
  card.append(cards.part("Why", cards.explanation(await run.engine.call("explain"), run.goTo)));
  run.show(continuation(run, "Next answer", () => nextAnswer(run, number + 1)));
  return `Yes. ${step.answer.join(", ")}`;
}

export async function whyNot(run: Run): Promise<string> {
  const { faults, reasons } = await run.engine.call("whyNot", run.query);
  if (isRefused(run, faults)) return REFUSED;
  if (reasons === null) {
    run.show(cards.card("yes", "It holds", [cards.paragraph("The query has an answer. Ask shows why.")]));
    return "It holds.";
  }
  run.show("unknown" in reasons ? cards.unknown(reasons) : cards.card("no", "No", [cards.explanation(reasons, run.goTo)]));
  return "unknown" in reasons ? "Unknown." : "No.";
}
