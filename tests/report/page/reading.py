"""What a page shows."""

WALK = """() => {
  const slider = document.getElementById("slider"), block = document.getElementById("block");
  const texts = [];
  for (let j = 0; j < (block?.length ?? 1); j++) {
    if (block) { block.selectedIndex = j; block.dispatchEvent(new Event("change")); }
    for (let k = Number(slider.min); k <= Number(slider.max); k++) {
      slider.value = k;
      slider.dispatchEvent(new Event("input"));
      for (const { id } of [...document.querySelectorAll("#states button")]) {
        document.getElementById(id).click();
        texts.push(document.getElementById("stage").textContent);
      }
    }
  }
  return texts;
}"""


def rows(page, panel):
    return [" ".join(text.split()) for text in page.locator(f"#{panel} tbody tr").all_inner_texts()]
