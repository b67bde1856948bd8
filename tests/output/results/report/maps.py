"""A page's map, read from what is drawn and from what a pointer brings up."""

CENTRE = """mark => {
    const point = mark.matches(".lane") ? mark.getPointAtLength(mark.getTotalLength() / 2) : new DOMPoint();
    const {x, y} = point.matrixTransform(mark.getScreenCTM());
    return [x, y];
}"""
GROUND = """(canvas, [x, y]) => {
    const box = canvas.getBoundingClientRect(), scale = canvas.width / box.width;
    const pen = new OffscreenCanvas(1, 1).getContext("2d");
    pen.drawImage(canvas, (box.x - x) * scale, (box.y - y) * scale);
    const [red, , blue] = pen.getImageData(0, 0, 1, 1).data;
    return blue > red ? "sea" : "land";
}"""


class ShownMap:
    def __init__(self, shown):
        self.shown, self.page = shown, shown.page
        self.page.locator("#map").evaluate("section => section.scrollIntoView()")

    def marks(self, name):
        return self.page.locator("#map .surface").get_by_label(name, exact=True)

    def names(self, selector):
        marks = self.page.locator(f"#map .surface {selector}")
        return sorted(marks.evaluate_all("marks => marks.map(mark => mark.getAttribute('aria-label'))"))

    def centre(self, name):
        return self.marks(name).first.evaluate(CENTRE)

    def ground(self, x, y):
        return self.page.locator("#map canvas").evaluate(GROUND, [x, y])

    def width(self, lane):
        return float(self.marks(lane).get_attribute("stroke-width"))

    def area(self, site):
        return self.marks(site).evaluate("mark => mark.firstChild.getBBox().width ** 2")

    def tip(self):
        return self.shown.texts("#map .tip:not([hidden]) :is(b, span)")

    def hover(self, name):
        self.page.mouse.move(*self.centre(name))
        return self.tip()

    def legend(self):
        return self.shown.texts("#map .legend span")

    def choose(self, menu, choice):
        self.shown.choose("map", menu, choice)

    def settle(self):
        self.page.wait_for_selector("#map canvas:not([style*=translate])")
