"""Array loops: the cheapest way down a changing hillside, a histogram of its heights, and the ways
to pay a sum in coins."""

ROUNDS = 100
SIDE = 200


def main() -> None:
    heights = [
        [(x * x * 7 + y * y * 13 + x * y) % 100 for x in range(1, SIDE + 1)]
        for y in range(1, SIDE + 1)
    ]
    histogram = [0] * 100
    coins = [1, 2, 5, 10, 20, 50, 100, 200]
    descents = payments = 0
    last = SIDE - 1

    for season in range(1, ROUNDS + 1):
        above = [0] * SIDE
        below = [0] * SIDE
        for row in heights:
            for x in range(SIDE):
                best = above[x]
                if x > 0 and above[x - 1] < best:
                    best = above[x - 1]
                if x < last and above[x + 1] < best:
                    best = above[x + 1]
                below[x] = best + row[x]
            above, below = below, above
        descents += sum(above)

        shift = season + 1
        for row in heights:
            for x in range(SIDE):
                height = (row[x] * 3 + x + shift) % 100
                row[x] = height
                histogram[height] += 1

        size = 5000 + season
        ways = [0] * size
        ways[0] = 1
        for coin in coins:
            for amount in range(coin, size):
                ways[amount] = (ways[amount] + ways[amount - coin]) % 1000003
        payments += ways[-1]

    weighted = sum(index * count for index, count in enumerate(histogram, 1))
    print(f"descents {descents}, heights {weighted}, payments {payments}")


main()
