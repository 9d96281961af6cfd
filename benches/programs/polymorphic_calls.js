// Polymorphic calls and `super`: one call site prices parcels under five kinds of tariff.
const ROUNDS = 60000;

class Tariff {
    constructor(base) {
        this.base = base;
        this.quotes = 0;
    }

    surcharge() {
        return 0;
    }

    price(weight) {
        this.quotes += 1;
        return this.base + this.surcharge(weight);
    }
}

class ByWeight extends Tariff {
    constructor(base, rate) {
        super(base);
        this.rate = rate;
    }

    surcharge(weight) {
        return weight * this.rate;
    }
}

class Express extends ByWeight {
    price(weight) {
        return 2 * super.price(weight);
    }
}

class Capped extends ByWeight {
    price(weight) {
        return Math.min(90, super.price(weight));
    }
}

class Bulky extends Express {
    surcharge(weight) {
        return super.surcharge(weight) + (weight > 20 ? 50 : 0);
    }
}

function main() {
    const tariffs = [];
    for (let i = 1; i <= 12; i++) {
        tariffs.push(new Tariff(i), new ByWeight(i, 3), new Express(i, 2), new Capped(i, 4), new Bulky(i, 5));
    }

    let revenue = 0;
    for (let parcel = 1; parcel <= ROUNDS; parcel++) {
        const weight = parcel % 37;
        for (const tariff of tariffs) revenue += tariff.price(weight);
    }

    const quotes = tariffs.reduce((sum, tariff) => sum + tariff.quotes, 0);
    process.stdout.write(`quotes ${quotes}, revenue ${revenue}\n`);
}

main();
