// Recursion: direct, mutual and deep.
const ROUNDS = 10;

// The ways to write `total` as a sum of parts no larger than `largest`.
function partitions(total, largest) {
    if (total === 0 || largest === 1) return 1;
    if (largest > total) return partitions(total, total);
    return partitions(total - largest, largest) + partitions(total, largest - 1);
}

// The ways to close a string of brackets.
function bracketings(unopened, unclosed) {
    if (unopened === 0) return 1;
    let ways = bracketings(unopened - 1, unclosed + 1);
    if (unclosed > 0) ways += bracketings(unopened, unclosed - 1);
    return ways;
}

// Two players take one or two stones in turn; these count the games that the first player ends.
function firstMoves(stones) {
    if (stones <= 0) return 0;
    return secondMoves(stones - 1) + secondMoves(stones - 2);
}

function secondMoves(stones) {
    if (stones < 0) return 0;
    if (stones === 0) return 1;
    return firstMoves(stones - 1) + firstMoves(stones - 2);
}

function sumOfSquares(n) {
    return n === 0 ? 0 : n * n + sumOfSquares(n - 1);
}

function main() {
    let sums = 0;
    let brackets = 0;
    let games = 0;
    let squares = 0;
    for (let i = 1; i <= ROUNDS; i++) {
        sums += partitions(46 + (i % 3), 30);
        brackets += bracketings(12, i % 2);
        games += firstMoves(24 + (i % 2));
        for (let depth = 801; depth <= 900; depth++) squares += sumOfSquares(depth);
    }
    process.stdout.write(`sums ${sums}, brackets ${brackets}, games ${games}, squares ${squares}\n`);
}

main();
