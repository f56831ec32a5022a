// The slider is a convenience: every page works without this file.
const slider = document.querySelector(".time input[type=range]");
if (slider) {
  const { form } = slider;
  const go = () => form.requestSubmit();
  slider.hidden = false;
  slider.addEventListener("input", () => (form.elements.as_of.value = slider.value));
  slider.addEventListener("pointerup", go);
  slider.addEventListener("keydown", (event) => event.key === "Enter" && go());
}
