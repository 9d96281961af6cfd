// Closures: sensor readings go through `map`, `filter` and `reduce`, with functions made on the way.
const ROUNDS = 4000;

const scaler = (factor, offset) => (x) => x * factor + offset;
const wrapper = (limit) => (x) => x % limit;
const chain = (first, second) => (x) => second(first(x));

function changeMeter() {
    let previous = 0;
    return (x) => {
        const change = x - previous;
        previous = x;
        return change;
    };
}

function main() {
    const readings = Array.from({ length: 400 }, (_, i) => ((i + 1) * (i + 1)) % 1009);

    let rises = 0;
    let alarms = 0;
    let replayed = 0;
    for (let day = 1; day <= ROUNDS; day++) {
        const calibrate = chain(scaler((day % 7) + 1, day), wrapper(1000));
        const threshold = day % 300;
        const levels = readings.map(calibrate);

        rises += levels
            .map(changeMeter())
            .filter((change) => change > threshold)
            .reduce((sum, change) => sum + change, 0);

        const high = levels.filter((level) => level > 850);
        alarms += high.length;
        replayed += high.map((level) => scaler(3, level)).reduce((value, action) => action(value) % 10007, 1);
    }
    process.stdout.write(`rises ${rises}, alarms ${alarms}, replayed ${replayed}\n`);
}

main();
