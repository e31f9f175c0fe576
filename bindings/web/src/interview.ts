// Interview: a form that asks for the query's askable inputs, one at a time, and ends with the verdict.

import * as cards from "./cards";
import { button, type Child, element } from "./dom";
import type { Stage } from "./protocol";
import { isRefused, REFUSED, type Run } from "./run";

export async function interview(run: Run): Promise<string> {
  if (isRefused(run, await run.engine.call("interview", run.query))) return REFUSED;
  const place = element("div");
  run.show(place);
  return new Form(run, place).draw();
}

class Form {
  constructor(
    private readonly run: Run,
    private readonly place: HTMLElement,
  ) {}

  async draw(): Promise<string> {
    const stage = await this.run.engine.call("stage");
    const current = stage.question ? this.question(stage.question, stage.replies.length + 1) : this.verdict(stage);
    this.place.replaceChildren(current, ...this.replies(stage));
    (current.querySelector<HTMLElement>("form input, form button") ?? current).focus();
    return stage.question?.words ?? `The verdict is ${stage.verdict}.`;
  }

  /** The form is inert meanwhile, so that a second press cannot answer a question that has not been seen. */
  private step(work: () => Promise<string>): void {
    this.place.inert = true;
    void this.run.perform(work);
  }

  private async redraw(): Promise<string> {
    this.place.inert = false;
    return this.draw();
  }

  private question({ words, kind, why }: NonNullable<Stage["question"]>, number: number): HTMLElement {
    const problem = element("p", { className: "problem", role: "alert" });
    const field = element("input", {
      className: "field",
      type: kind === "date" ? "date" : "text",
      inputMode: kind === "number" ? "decimal" : "",
      ariaLabel: words,
      required: true,
    });
    const reply = (text: string): void =>
      this.step(async () => {
        const refusal = await this.run.engine.call("reply", text);
        if (refusal === null) return this.redraw();
        [this.place.inert, problem.textContent] = [false, refusal];
        field.focus();
        return words;
      });
    const isBlank = kind !== "yes_no";
    const controls: Child[] = [
      isBlank && field,
      element("button", { className: "primary" }, [isBlank ? "Answer" : "Yes"]),
      button(isBlank ? "There is none" : "No", () => reply("no")),
      button("Don't know", () => reply("don't know")),
    ];
    const form = element("form", {}, [
      element("fieldset", { className: "question" }, [element("legend", {}, [words]), element("div", { className: "actions" }, controls)]),
    ]);
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      reply(isBlank ? field.value : "yes");
    });
    return cards.card("", `Question ${number}`, [form, problem, cards.part("Why is this asked?", cards.paragraph(why), false)]);
  }

  private verdict({ verdict, reason, answers, explanation }: Stage): HTMLElement {
    return cards.card(verdict, { yes: "Yes", no: "No", unknown: "Unknown" }[verdict], [
      ...answers.map(cards.bindings),
      reason !== null && cards.paragraph(reason),
      explanation !== null && cards.part("Why", cards.explanation(explanation, this.run.goTo)),
    ]);
  }

  private replies({ replies }: Stage): HTMLElement[] {
    if (replies.length === 0) return [];
    const rows = replies.map(({ words, reply }) => element("li", {}, [element("span", {}, [words]), element("b", {}, [reply])]));
    const back = button("Back", () => this.step(() => this.run.engine.call("back").then(() => this.redraw())));
    return [cards.card("", "Your replies", [element("ul", { className: "replies" }, rows), back])];
  }
}
