// A scrolling list that builds only the rows in view, so that a long program stays quick.

/* exported element, byId, RowList */

/**
 * Texts are added as text nodes, never as markup.
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

class RowList {
  /**
   * @param {HTMLElement} pane
   * @param {number} count
   * @param {(index: number) => HTMLElement} buildRow
   */
  constructor(pane, count, buildRow) {
    this.pane = pane;
    this.count = count;
    this.buildRow = buildRow;
    this.rows = element("div", "rows");
    this.spacer = element("div", "");
    this.spacer.style.height = `calc(var(--row) * ${count})`;
    pane.append(this.spacer, this.rows);
    pane.addEventListener("scroll", () => this.draw());
  }

  /** @returns {number} */
  rowHeight() {
    return this.spacer.getBoundingClientRect().height / Math.max(this.count, 1) || 1;
  }

  /**
   * @param {MouseEvent} event
   * @returns {number} The index of the row under the pointer, or -1.
   */
  indexAt(event) {
    const row = event.target instanceof Element ? event.target.closest(".row") : null;
    return row instanceof HTMLElement ? Number(row.dataset.index) : -1;
  }

  /**
   * Scrolls only if the row is near an edge or out of view.
   * @param {number} index
   */
  reveal(index) {
    const height = this.rowHeight();
    const offset = index * height - this.pane.scrollTop;
    if (offset < height || offset > this.pane.clientHeight - 2 * height) {
      this.pane.scrollTop = index * height - this.pane.clientHeight / 3;
    }
  }

  draw() {
    const height = this.rowHeight();
    const first = Math.max(0, Math.floor(this.pane.scrollTop / height) - 20);
    const end = Math.min(this.count, first + Math.ceil(this.pane.clientHeight / height) + 40);
    this.rows.style.top = `calc(var(--row) * ${first})`;
    this.rows.replaceChildren(...Array.from({ length: end - first }, (_, offset) => {
      const row = this.buildRow(first + offset);
      row.dataset.index = String(first + offset);
      return row;
    }));
  }
}
