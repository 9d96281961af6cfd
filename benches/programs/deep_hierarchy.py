"""A deep hierarchy: widgets of up to ten layers, with long `super` chains and far-inherited members."""

ROUNDS = 36000


class Widget:
    def __init__(self) -> None:
        self.x = 0
        self.redraws = 0

    def width(self) -> int:
        return 0

    def redraw(self) -> None:
        self.redraws += 1

    def right_edge(self) -> int:
        return self.x + self.width()

    def move_to(self, position: int) -> None:
        self.x = position
        self.redraw()

    def click(self) -> None:
        self.redraw()


class Sized(Widget):
    def __init__(self) -> None:
        super().__init__()
        self.content = 20

    def width(self) -> int:
        return super().width() + self.content


class Padded(Sized):
    def __init__(self) -> None:
        super().__init__()
        self.padding = 2

    def width(self) -> int:
        return super().width() + 2 * self.padding


class Bordered(Padded):
    def __init__(self) -> None:
        super().__init__()
        self.border = 1

    def width(self) -> int:
        return super().width() + 2 * self.border


class Themed(Bordered):
    def __init__(self) -> None:
        super().__init__()
        self.theme = 3


class Labelled(Themed):
    def __init__(self) -> None:
        super().__init__()
        self.letters = 6

    def width(self) -> int:
        return super().width() + self.letters * self.theme


class Focusable(Labelled):
    def __init__(self) -> None:
        super().__init__()
        self.focused = False

    def click(self) -> None:
        self.focused = not self.focused
        super().click()


class Button(Focusable):
    def __init__(self) -> None:
        super().__init__()
        self.clicks = 0

    def click(self) -> None:
        self.clicks += 1
        super().click()


class Spinner(Button):
    def click(self) -> None:
        super().click()
        self.content = 20 + self.clicks % 7


class Dropdown(Spinner):
    def width(self) -> int:
        if self.focused:
            return super().width() + self.padding + self.border
        return super().width()


def main() -> None:
    row: list[Labelled] = []
    for _ in range(6):
        row += [Labelled(), Button(), Spinner(), Dropdown()]

    total = 0
    for frame in range(1, ROUNDS + 1):
        edge = frame % 5
        for widget in row:
            widget.click()
            widget.move_to(edge)
            edge = widget.right_edge() + widget.padding
        total += edge

    print(f"total width {total}, redraws {sum(widget.redraws for widget in row)}")


main()
