// The tables that have been dropped in, each with the name of the predicate that it gives facts to.

import { button, element } from "./dom";
import type { Table } from "./protocol";

/** What a table may leave in doubt, with the engine's word and ours for each choice. */
const SETTINGS: Record<string, Record<string, string>> = {
  Heading: { "": "if declared by #input", header: "yes", "no header": "no" },
  "Decimal mark": { "": "from the cells", ".": "1,234.50", ",": "1.234,50" },
  Dates: { "": "from the cells", dmy: "day first", mdy: "month first" },
  Percentages: { "": "from the cells", points: "12 is 12%", fractions: "0.12 is 12%" },
};

/** A predicate's name from a file's, as a first offer. */
function predicateFor(name: string): string {
  const word = name.replace(/\.[^.]*$/, "").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "_");
  return /^\p{Ll}/u.test(word) ? word : `table_${word}`;
}

export class Tables {
  private tables: Table[] = [];

  constructor(
    private readonly list: HTMLElement,
    private readonly changed: () => void,
  ) {}

  get all(): Table[] {
    return this.tables;
  }

  set all(tables: Table[]) {
    this.tables = tables;
    this.list.replaceChildren(...tables.map((table) => this.item(table)));
    this.changed();
  }

  /** A file takes the place of one with its name. Otherwise it gets the first of `declared` that has no table yet. */
  async add(files: File[], declared: string[]): Promise<void> {
    const contents = await Promise.all(files.map(async (file) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) })));
    for (const { name, bytes } of contents) {
      const free = declared.filter((word) => this.tables.every((table) => table.predicate !== word));
      const offered = predicateFor(name);
      const predicate =
        this.tables.find((table) => table.name === name)?.predicate ?? (declared.includes(offered) ? offered : (free[0] ?? offered));
      this.all = [...this.tables.filter((table) => table.name !== name), { predicate, name, bytes, settings: {} }];
    }
  }

  private item(table: Table): HTMLElement {
    const predicate = element("input", { value: table.predicate, ariaLabel: `Predicate for ${table.name}`, spellcheck: false });
    predicate.addEventListener("input", () => {
      table.predicate = predicate.value.trim();
      this.changed();
    });
    const remove = button("×", () => (this.all = this.tables.filter((other) => other !== table)), "plain");
    remove.ariaLabel = `Remove ${table.name}`;
    return element("li", {}, [predicate, this.settings(table), remove]);
  }

  private settings(table: Table): HTMLElement {
    const labelled = (name: string, control: HTMLInputElement | HTMLSelectElement, prefix = ""): HTMLElement => {
      control.value = table.settings[name]?.slice(prefix.length) ?? "";
      control.addEventListener("change", () => {
        table.settings[name] = control.value && prefix + control.value;
        this.changed();
      });
      return element("label", {}, [name, control]);
    };
    const menus = Object.entries(SETTINGS).map(([name, choices]) =>
      labelled(name, element("select", {}, Object.entries(choices).map(([value, words]) => element("option", { value }, [words])))),
    );
    const summary = element("summary", { title: "How the table is read" }, [table.name]);
    return element("details", {}, [summary, ...menus, labelled("Sheet", element("input"), "sheet ")]);
  }
}
