import { byId, element, setText } from "#dom";

/** What is typed is a number, true, false or a list if it reads as JSON, and otherwise text. */
function typed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export class BoardPanel {
  #groups = new Map();
  #rows = new Map();

  constructor(run, page) {
    Object.assign(this, { run, page, empty: byId("board").appendChild(element("p", "faint", "Empty.")) });
  }

  draw(tick) {
    const { run, page } = this;
    this.empty.hidden = run.boards.size > 0;
    for (const [scope, entries] of run.boards) {
      for (const [key, history] of entries) {
        const [row, entry] = [this.#rows.get(history) ?? this.#makeRow(scope, key, history), history.at(tick)];
        const [, text, field] = row.children;
        row.hidden = !entry;
        text.hidden = Boolean(entry?.isWhole && run.canSteer && page.isLatest);
        field.hidden = !text.hidden;
        setText(text, entry?.text ?? "");
        if (document.activeElement !== field) field.value = entry?.text ?? "";
      }
    }
  }

  #makeRow(scope, key, history) {
    const { nodes } = this.run;
    if (!this.#groups.has(scope)) {
      const title = element("h4", "", nodes[nodes[scope].parent]?.path ?? "Mission");
      this.#groups.set(scope, byId("board").appendChild(element("div", "", "", title)));
    }
    const field = Object.assign(element("input"), { ariaLabel: key, title: "Type a value, then Enter" });
    field.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      this.page.act({ do: "set", node: scope, key, value: typed(field.value) });
      field.blur();
    };
    const row = element("div", "pair", "", element("span", "", key), element("span"), field);
    this.#rows.set(history, this.#groups.get(scope).appendChild(row));
    return row;
  }
}
