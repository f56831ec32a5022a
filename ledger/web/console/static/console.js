// These are conveniences: every page works without this file.
const slider = document.querySelector(".time input[type=range]");
if (slider) {
  const { form } = slider;
  const go = () => form.requestSubmit();
  slider.hidden = false;
  slider.addEventListener("input", () => (form.elements.as_of.value = slider.value));
  slider.addEventListener("pointerup", go);
  slider.addEventListener("keydown", (event) => event.key === "Enter" && go());
}

for (const button of document.querySelectorAll("[data-print]")) {
  button.hidden = false;
  button.addEventListener("click", () => print());
}

// The cursor goes to the first fault, or to the row that was just added.
document.querySelector("[aria-invalid], .added :is(input, select)")?.focus();

document.addEventListener("keydown", (event) => {
  if (event.key === "/" && !event.target.matches("input, select, textarea")) {
    event.preventDefault();
    document.querySelector(".find input[type=search]")?.focus();
  }
});
