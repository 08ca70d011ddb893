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

document.addEventListener(
  "change",
  (event) => {
    const control = event.target;
    // A held arrow key would queue a fit for every step. The "input" event sends only the last.
    if (control.type === "number") event.stopPropagation();
    const limit = control.closest("[data-limit]")?.dataset.limit;
    if (limit && control.files?.[0]?.size > Number(limit)) {
      event.stopPropagation();
      Shiny.setInputValue("too_large", control.files[0].name, { priority: "event" });
      control.value = "";
    }
  },
  true,
);

// auto takes no k. Whichever of the two is set last wins, and both changes go in one message.
$(document).on("shiny:inputchanged", ({ name, value }) => {
  const [method, note] = [byId("method"), byId("k_note")];
  if (name === "k" && value !== null && method.value === "auto") {
    $(method).val("spacings").trigger("change");
    note.textContent = "The method is now spacings, since auto averages over every k.";
  } else if (name === "method" && value === "auto" && byId("k").value !== "") {
    setNumber("k", "", "change");
    note.textContent = "k is cleared, since auto averages over every k.";
  } else if (name === "method") {
    note.textContent = "";
  }
});

document.addEventListener("click", async (event) => {
  if (event.target.id === "free_k") setNumber("k", "", "change");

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

// Shiny's box for the name of the chosen file has no label, and nothing to do for a keyboard.
$("[data-limit] input[readonly]").attr({ "aria-label": "Chosen file", tabindex: -1 });

Shiny.addCustomMessageHandler("ranges", (message) => {
  Object.assign(ranges, message);
  byId("k").placeholder = ranges.used ?? "chosen";
  ["k", "remove"].forEach(showOnSlider);
});

// Screen readers hear the verdict when it changes, and not the whole table.
new MutationObserver(() => {
  byId("results").removeAttribute("aria-live");
  const last = [...document.querySelectorAll(".tg-verdict, .problem, #results > .waiting")].pop();
  byId("glance").textContent = last?.textContent ?? "";
  byId("spoken").textContent = last?.matches(".problem") ? "" : byId("glance").textContent;
}).observe(byId("results"), { childList: true });
