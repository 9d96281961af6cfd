"""Maps with string keys: counting words and pairs of words, and a set that words enter and leave."""

ROUNDS = 65

seed = 1


def random(limit: int) -> int:
    global seed
    seed = seed * 48271 % 2147483647
    return seed % limit + 1


def make_vocabulary() -> list[str]:
    syllables = ["ka", "lo", "mi", "ner", "ost", "pu", "qua", "ri", "sen", "tu", "vel", "wy"]
    return [a + b + c for a in syllables for b in syllables for c in syllables]


def make_text(vocabulary: list[str], length: int) -> list[str]:
    return [vocabulary[random(random(len(vocabulary))) - 1] for _ in range(length)]


def count_words(text: list[str], counts: dict[str, int]) -> None:
    for word in text:
        counts[word] = counts.get(word, 0) + 1


def count_distinct_pairs(text: list[str]) -> int:
    seen: dict[str, bool] = {}
    previous = ""
    for word in text:
        seen[f"{previous} {word}"] = True
        previous = word
    return len(seen)


def count_unpaired(text: list[str]) -> int:
    waiting: dict[str, int] = {}
    for position, word in enumerate(text):
        if word in waiting:
            del waiting[word]
        else:
            waiting[word] = position
    return len(waiting)


def main() -> None:
    vocabulary = make_vocabulary()
    counts: dict[str, int] = {}
    pairs = unpaired = letters = 0
    for _ in range(ROUNDS):
        text = make_text(vocabulary, 10000)
        count_words(text, counts)
        pairs += count_distinct_pairs(text)
        unpaired += count_unpaired(text)
        for word, count in counts.items():
            letters += len(word) * count
    print(f"words {len(counts)}, pairs {pairs}, unpaired {unpaired}, letters {letters}")


main()
