// What happens in the browser alone. The number boxes hold the state; sliders and plots set them.
"use strict";

const byId = (id) => document.getElementById(id);
const ranges = { k: [2, 1000], remove: [0, 100], used: null };
const STEPS = 100;

// The sliders run on a log scale, so that small numbers are as easy to reach as large ones.
function valueAt(name, step) {
  const [low, high] = ranges[name].map(Math.log1p);
  return Math.round(Math.expm1(low + ((high - low) * step) / STEPS));
}

function showOnSlider(name) {
  const typed = byId(name).value;
  const value = typed !== "" ? Number(typed) : name === "k" ? (ranges.used ?? 0) : 0;
  const [low, high] = ranges[name].map(Math.log1p);
  const slider = byId(`${name}_slider`);
  slider.value = (STEPS * (Math.log1p(Math.max(value, 0)) - low)) / (high - low || 1);
  slider.dataset.step = slider.value;
  slider.dataset.shown = value;
  slider.setAttribute("aria-valuetext", value);
  slider.classList.toggle("unset", name === "k" && typed === "");
}

function setNumber(name, value, event) {
  const [low, high] = ranges[name];
  byId(name).value = value === "" ? "" : Math.min(Math.max(value, low), high);
  showOnSlider(name);
  $(byId(name)).trigger(event); // Shiny sends a "change" at once, and an "input" after a pause
}

for (const name of ["k", "remove"]) {
  const slider = byId(`${name}_slider`);
  let byKey = false;
  slider.addEventListener("keydown", () => (byKey = true));
  slider.addEventListener("pointerdown", () => (byKey = false));
  slider.addEventListener("input", () => {
    const step = Number(slider.value);
    const shown = Number(slider.dataset.shown);
    let value = valueAt(name, step);
    // Near the low end several steps round to one number, yet every key press should move it.
    if (byKey && value === shown) value += Math.sign(step - Number(slider.dataset.step));
    setNumber(name, value, "input");
  });
  byId(name).addEventListener("input", () => showOnSlider(name));
  showOnSlider(name);
}

// Counts, caps and the like describe one set of data. They are cleared before the change of data
// is sent, so that the server never fits the new with what belonged to the old.
function forgetOldData() {
  const given = document.querySelector("[name=source]:checked").value === "given";
  freeK();
  for (const holder of document.querySelectorAll("[data-own]")) {
    const control = holder.querySelector("input, select, textarea");
    const plain = control.options?.[0].value ?? (control.id === "remove" ? "0" : "");
    const value = (given && holder.dataset.own) || plain;
    if (control.value !== value) $(control).val(value).trigger("change");
  }
  showOnSlider("remove");
}

function freeK() {
  setNumber("k", "", "change");
}

document.addEventListener(
  "change",
  (event) => {
    const control = event.target;
    // A held arrow key would queue a fit for every step. The "input" event sends only the last.
    if (control.type === "number") event.stopPropagation();
    if (control.matches("[name=source], #example, #sheet_picker select")) forgetOldData();
  },
  true,
);
byId("pasted").addEventListener("input", forgetOldData);
$("#file").on("change", forgetOldData); // a file that is dropped raises only jQuery's event

// Folded controls still act, so each fold says how many of its own are set.
function markFolds() {
  for (const fold of document.querySelectorAll("aside details")) {
    const set = [...fold.querySelectorAll("input, select, textarea")].filter(
      (control) => applies(control) && (control.options ? control.selectedIndex > 0 : control.value),
    );
    fold.firstElementChild.dataset.set = set.length ? `${set.length} set` : "";
  }
}
$(document).on("shiny:idle shiny:bound change input", () => setTimeout(markFolds));

// Not every method takes k. Whichever of the two is set last wins, and both go in one message.
let beforeK = null;
const takesK = (method) => byId("k_note").dataset.singleK.split(" ").includes(method);
$(document).on("shiny:inputchanged", (event) => {
  const { name, value } = event;
  const [method, note] = [byId("method"), byId("k_note")];
  if (name === "k" && value !== null && !takesK(method.value)) {
    const was = method.value;
    $(method).val("spacings").trigger("change");
    beforeK = was;
    note.textContent = `The method is now spacings, since ${was} averages over every k.`;
  } else if (name === "k" && value === null && beforeK) {
    $(method).val(beforeK).trigger("change");
  } else if (name === "method") {
    beforeK = null;
    const clear = !takesK(value) && byId("k").value !== "";
    if (clear) freeK();
    note.textContent = clear ? `k is cleared, since ${value} averages over every k.` : "";
  }
  // The server refuses a text that is too long, and needs no more of it than shows that.
  const most = byId(name)?.closest("[data-most]")?.dataset.most;
  if (most) event.value = value.slice(0, 2 * most + 2);
});

document.addEventListener("click", async (event) => {
  if (event.target.id === "free_k") freeK();
  if (event.target.id === "load_known") loadKnownTop();
  if (event.target.dataset.goto) reveal(controlFor(event.target.dataset.goto));
  if (event.target.id === "reload") location.reload();
  if (event.target.closest("#downloads a")) byId("undelivered").textContent = "";
  if (event.target.dataset.event) Shiny.setInputValue(event.target.dataset.event, 1, { priority: "event" });

  const plot = event.target.closest(':is([data-kind="hill"], [data-kind$="-path"]) > [role="img"]');
  if (plot) {
    const [left, right] = plot.dataset.span.split(" ").map(Number);
    const [low, high] = plot.dataset.limits.split(" ").map(Number);
    const box = plot.getBoundingClientRect();
    const along = ((event.clientX - box.left) / box.width - left) / (right - left);
    if (along >= 0 && along <= 1) setNumber("k", Math.round(low * (high / low) ** along), "change");
  }

  const button = event.target.closest("[data-copy]");
  if (button) {
    const code = byId(button.dataset.copy);
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
    } catch {
      getSelection().selectAllChildren(code);
      button.textContent = "Selected: copy it with your keyboard";
    }
    byId("spoken").textContent = button.textContent;
    button.addEventListener("blur", () => (button.textContent = "Copy"), { once: true });
  }
});

function loadKnownTop() {
  const chooser = Object.assign(document.createElement("input"), { type: "file" });
  const most = Number(byId("known_top").closest("[data-most]").dataset.most);
  chooser.onchange = async () => {
    $("#known_top").val(await chooser.files[0].slice(0, 4 * most + 4).text()).trigger("change");
  };
  chooser.click();
}

function button(text, properties) {
  return Object.assign(document.createElement("button"), { type: "button", textContent: text, ...properties });
}

// Shiny's note of progress has no place for a button.
new MutationObserver(() => {
  for (const note of document.querySelectorAll(".shiny-notification:not(:has([data-event]))")) {
    note.appendChild(button("Cancel", { className: "link" })).dataset.event = "cancel";
  }
}).observe(document.body, { childList: true, subtree: true });

Shiny.addCustomMessageHandler("undelivered", ({ why }) => {
  byId("undelivered").textContent = `Nothing was downloaded. ${why}`;
});

$(document).on("shiny:disconnected", () => {
  document.querySelector("aside").inert = byId("downloads").inert = true;
  byId("shiny-notification-panel")?.remove();
  byId("notice").append(
    "The app has stopped, or the connection to it is lost, so these results will not change. If it is running, ",
    button("reload the page", { id: "reload", className: "link" }),
    ".",
  );
});

// Shiny's box for the name of the chosen file has no label, and nothing to do for a keyboard.
$("#upload input[readonly]").attr({ "aria-label": "Chosen file", tabindex: -1 });

Shiny.addCustomMessageHandler("ranges", (message) => {
  Object.assign(ranges, message);
  byId("k").placeholder = ranges.used ?? "chosen";
  ["k", "remove"].forEach(showOnSlider);
});

// A message names a control by a link to it.
function controlFor(name) {
  const found = document.querySelectorAll(`aside [data-control="${name}"] :is(select, input, textarea)`);
  return [...found].find(applies);
}

function applies(control) {
  return !control.closest("[data-display-if]:not(.shiny-conditional--shown)");
}

function reveal(control) {
  control?.closest("details")?.setAttribute("open", "");
  control?.scrollIntoView({ block: "center" });
  control?.focus();
}

// Screen readers hear the verdict when it changes, and not the whole table.
new MutationObserver(() => {
  byId("results").removeAttribute("aria-live");
  byId("undelivered").textContent = "";
  for (const link of document.querySelectorAll("[data-goto]")) link.disabled = !controlFor(link.dataset.goto);
  const first = byId("results").querySelector(".tg-verdict, .problem, :scope > .waiting");
  byId("glance").textContent = first?.textContent ?? "";
  byId("spoken").textContent = first?.matches(".problem") ? "" : byId("glance").textContent;
}).observe(byId("results"), { childList: true });
