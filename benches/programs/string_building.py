"""Building strings: invoices are written by interpolation, `+=` and `join`, then taken apart again."""

ROUNDS = 11000

GOODS = ["bolt", "washer", "hinge", "bracket", "spring", "rivet", "dowel"]


def pad(text: str, width: int) -> str:
    while len(text) < width:
        text += "."
    return text


def invoice(serial: int) -> str:
    lines = ["invoice " + str(serial)]
    for position in range(1, 21):
        name = GOODS[(serial + position * position) % 7]
        if position % 4 == 0:
            name = name.upper()
        line = pad(name, 9)
        line += f" x{position}"
        line += f" at {serial * position % 997} cents"
        lines.append(line)
    return ";".join(lines)


def count_capitals(text: str) -> int:
    count = 0
    for letter in text:
        if "A" <= letter <= "Z":
            count += 1
    return count


def main() -> None:
    characters = hinges = capitals = 0
    summary = ""
    for serial in range(1, ROUNDS + 1):
        text = invoice(serial).replace(" cents", "c")
        characters += len(text)
        summary = ""
        for line in text.split(";"):
            if line.startswith("hinge"):
                hinges += 1
            summary += line[:2] + line[-2]
        capitals += count_capitals(summary)
    print(f"characters {characters}, hinges {hinges}, capitals {capitals}")
    print(summary)


main()
