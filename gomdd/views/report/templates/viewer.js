// Drawings that pan, zoom and unfold, and the rows of tables that point into them.

const ZOOM_STEP = 1.35;
const READABLE = 0.7; // the least scale at which small print can be read
const ARROWS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

class Viewer {
  constructor(root) {
    this.root = root;
    /** By element id: [id, label, the number of its sheet or 0, its data in words]. */
    this.entries = JSON.parse(root.dataset.entries);
    [this.canvas, this.status, this.select, this.search] = [".canvas", "figcaption", "select", "input"].map(
      selector => root.querySelector(selector),
    );
    this.sheets = [null, ...root.querySelectorAll(".sheet")];
    this.invitation = this.status.textContent;
    this.marks = { highlighted: [], found: [] };
    root.classList.add("live");
    const sizes = [...root.querySelectorAll("svg")].map(svg => this.sizeOf(svg));
    const tallest = Math.max(...sizes.map(({ width, height }) => height * Math.min(root.clientWidth / width, 1)));
    root.style.setProperty("--height", `${Math.max(tallest + 30, 300)}px`);
    this.open(1);
    this.listen();
  }

  button(name) {
    return this.root.querySelector(`[data-do="${name}"]`);
  }

  parentOf(number) {
    return Number(this.sheets[number].dataset.parent);
  }

  sheetOf(element) {
    return this.entries[element]?.[2] ?? 0;
  }

  sizeOf(svg) {
    return { width: svg.width.baseVal.value, height: svg.height.baseVal.value };
  }

  open(number) {
    const sheet = this.sheets[number];
    if (!sheet.querySelector("svg")) sheet.append(sheet.querySelector("template").content.cloneNode(true));
    this.root.querySelector(".current").classList.remove("current");
    sheet.classList.add("current");
    [this.number, this.svg] = [number, sheet.querySelector("svg")];
    if (this.select) [this.select.value, this.button("up").disabled] = [number, !this.parentOf(number)];
    this.paint();
    this.fit();
  }

  place(x, y, scale) {
    Object.assign(this, { x, y, scale });
    this.svg.style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
  }

  fit() {
    const { width, height } = this.sizeOf(this.svg);
    const { clientWidth, clientHeight } = this.canvas;
    const scale = Math.min(clientWidth / width, clientHeight / height, 1.1);
    this.place((clientWidth - scale * width) / 2, (clientHeight - scale * height) / 2, scale);
  }

  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const scale = Math.min(Math.max(this.scale * factor, Math.min(this.scale, 0.05)), 6);
    const ratio = scale / this.scale;
    this.place(x - ratio * (x - this.x), y - ratio * (y - this.y), scale);
  }

  /** Marks symbols, and the folded boxes that hold them. */
  paint() {
    for (const [name, elements] of Object.entries(this.marks)) {
      const marked = new Set(elements);
      const folds = new Set();
      for (const element of elements) {
        for (let at = this.sheetOf(element); at && !folds.has(at); at = this.parentOf(at)) folds.add(at);
      }
      for (const node of this.root.querySelectorAll("[data-element], [data-sheet]")) {
        const { element, sheet } = node.dataset;
        node.classList.toggle(name, marked.has(element) || folds.has(Number(sheet)));
      }
    }
  }

  /** Opens the lowest sheet that holds all the elements, and brings them into view. */
  show(elements, text) {
    this.marks.highlighted = elements;
    const paths = elements.filter(element => this.sheetOf(element)).map(element => {
      const path = [];
      for (let at = this.sheetOf(element); at; at = this.parentOf(at)) path.push(at);
      return path;
    });
    const missing = elements.length - paths.length;
    this.status.textContent = text + (missing ? ` (${missing} not on any sheet drawn)` : "");
    this.button("clear").hidden = false;
    this.open(paths[0]?.find(at => paths.every(path => path.includes(at))) ?? paths[0]?.[0] ?? this.number);
    const nodes = [...this.svg.querySelectorAll(".highlighted")];
    if (!nodes.length || this.scale >= READABLE) return;
    const view = this.canvas.getBoundingClientRect();
    const boxes = nodes.map(node => node.getBoundingClientRect());
    const [left, top] = ["left", "top"].map(side => Math.min(...boxes.map(box => box[side])));
    const [right, bottom] = ["right", "bottom"].map(side => Math.max(...boxes.map(box => box[side])));
    this.place(this.x + (view.left + view.right - left - right) / 2, this.y + (view.top + view.bottom - top - bottom) / 2, this.scale);
    this.zoom(Math.min(0.9 / this.scale, (0.9 * view.width) / (right - left), (0.9 * view.height) / (bottom - top)));
  }

  describe(element) {
    const [id, label, , data] = this.entries[element];
    return `${label ? `${id}: ${label}` : id}. ${data}`;
  }

  find(step) {
    const wanted = this.search.value.trim().toLowerCase();
    const rank = element => {
      const texts = this.entries[element].slice(0, 2).map(text => text.toLowerCase());
      return texts.includes(wanted) ? 2 : Number(texts.some(text => text.includes(wanted)));
    };
    const found = wanted ? Object.keys(this.entries).filter(rank).sort((a, b) => rank(b) - rank(a)) : [];
    this.marks = { highlighted: [], found };
    this.match = step ? (this.match + step + found.length) % found.length : 0;
    if (found.length) {
      const element = found[this.match];
      const count = found.length > 1 ? `${this.match + 1} of ${found.length}, Enter for the next. ` : "";
      this.show([element], count + this.describe(element));
    } else {
      this.status.textContent = wanted ? "No id or label has this text." : this.invitation;
      this.paint();
    }
  }

  clear() {
    this.marks = { highlighted: [], found: [] };
    if (this.search) this.search.value = "";
    this.status.textContent = this.invitation;
    this.button("clear").hidden = true;
    this.root.dispatchEvent(new Event("cleared"));
    this.paint();
  }

  click(node) {
    const { element, sheet } = node.dataset;
    if (sheet) {
      if (this.sheets[sheet]) this.open(Number(sheet));
      else this.status.textContent = `Sheet ${sheet} is past the limit of what the report draws.`;
    } else if (node.classList.contains("link")) {
      this.show([element], this.describe(element));
    } else if (element in this.entries) {
      this.status.textContent = this.describe(element);
    }
  }

  listen() {
    const { canvas } = this;
    const actions = {
      up: () => this.open(this.parentOf(this.number)),
      in: () => this.zoom(ZOOM_STEP),
      out: () => this.zoom(1 / ZOOM_STEP),
      fit: () => this.fit(),
      clear: () => this.clear(),
    };
    for (const [name, action] of Object.entries(actions)) this.button(name)?.addEventListener("click", action);
    this.select?.addEventListener("change", () => this.open(Number(this.select.value)));
    this.search?.addEventListener("input", () => this.find(0));
    this.search?.addEventListener("keydown", event => event.key === "Enter" && this.find(event.shiftKey ? -1 : 1));
    addEventListener("resize", () => this.fit());
    canvas.addEventListener("keydown", event => {
      const action = { "+": actions.in, "=": actions.in, "-": actions.out, 0: actions.fit }[event.key];
      const move = ARROWS[event.key];
      if (event.ctrlKey || event.metaKey || !(action || move)) return;
      event.preventDefault();
      if (move) this.place(this.x + move[0], this.y + move[1], this.scale);
      else action();
    });
    // A plain turn of the wheel scrolls the page. A pinch on a touchpad comes with Ctrl.
    canvas.addEventListener("wheel", event => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const view = canvas.getBoundingClientRect();
      const turn = Math.min(Math.max(event.deltaY, -30), 30);
      this.zoom(Math.exp(-turn / 100), event.clientX - view.left, event.clientY - view.top);
    }, { passive: false });
    let drag = null;
    canvas.addEventListener("pointerdown", event => {
      if (event.button) return;
      const node = event.target.closest("[data-element], [data-sheet]");
      drag = { node, x: this.x, y: this.y, from: [event.clientX, event.clientY] };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", event => {
      if (!drag) return;
      const [right, down] = [event.clientX - drag.from[0], event.clientY - drag.from[1]];
      if (Math.hypot(right, down) > 4) drag.node = null;
      this.place(drag.x + right, drag.y + down, this.scale);
    });
    canvas.addEventListener("pointerup", () => drag?.node && this.click(drag.node));
    canvas.addEventListener("lostpointercapture", () => (drag = null));
  }
}

/** Choosing a row shows its operators, with the chart docked in view if it is far away. */
function linkRows(viewer) {
  const { root } = viewer;
  let chosen = null;
  const dock = () => {
    const { top, bottom, width, height } = root.getBoundingClientRect();
    const isAway = bottom < height / 2 || top > innerHeight - height / 2;
    const wanted = chosen !== null && isAway;
    root.style.setProperty("--room", `${height}px`);
    root.style.setProperty("--width", `${width}px`);
    if (wanted === root.classList.contains("docked")) return;
    root.classList.toggle("docked", wanted);
    viewer.fit();
  };
  const choose = row => {
    const isNew = row !== chosen;
    viewer.clear();
    if (!isNew) return;
    (chosen = row).setAttribute("aria-current", "true");
    dock();
    const words = [...row.cells].filter(cell => !("value" in cell.dataset)).map(cell => cell.textContent);
    viewer.show(row.dataset.elements.split(" "), words.filter(Boolean).join(" · "));
    const covered = row.getBoundingClientRect().bottom - root.firstElementChild.getBoundingClientRect().top;
    if (root.classList.contains("docked") && covered > 0) scrollBy(0, covered + 12);
  };
  root.addEventListener("cleared", () => {
    chosen?.removeAttribute("aria-current");
    chosen = null;
    dock();
  });
  for (const kind of ["scroll", "resize"]) addEventListener(kind, () => chosen && dock());
  addEventListener("click", event => {
    const row = event.target.closest("tr[data-elements]");
    if (row && getSelection().isCollapsed) choose(row);
  });
  addEventListener("keydown", event => {
    if (event.key === "Escape") viewer.clear();
    if (!["Enter", " "].includes(event.key) || !event.target.matches("tr[data-elements]")) return;
    event.preventDefault();
    choose(event.target);
  });
}

for (const root of document.querySelectorAll(".viewer")) {
  const viewer = new Viewer(root);
  if (root.id === "chart-viewer") linkRows(viewer);
}
