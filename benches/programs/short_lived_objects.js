// Short-lived objects made with `new`: every step on a time span makes another.
const ROUNDS = 400000;

class Span {
    constructor(start, finish) {
        this.start = start;
        this.finish = finish;
    }

    length() {
        return this.finish - this.start;
    }

    shifted(offset) {
        return new Span(this.start + offset, this.finish + offset);
    }

    overlap(other) {
        const first = Math.max(this.start, other.start);
        const last = Math.min(this.finish, other.finish);
        return first < last ? new Span(first, last) : null;
    }
}

class Booking extends Span {
    constructor(start, finish, guests) {
        super(start, finish);
        this.guests = guests;
    }

    guestMinutes() {
        return this.guests * this.length();
    }
}

function main() {
    let clashes = 0;
    let minutes = 0;
    for (let i = 1; i <= ROUNDS; i++) {
        const start = (i * 7) % 600;
        const booking = new Booking(start, start + 30 + (i % 90), 1 + (i % 6));
        const lunch = new Span(240, 330);
        const shared = booking.shifted(i % 15).overlap(lunch.shifted(i % 45));
        if (shared) {
            clashes += 1;
            minutes -= shared.length();
        }
        minutes += booking.guestMinutes();
    }
    process.stdout.write(`clashes ${clashes}, minutes ${minutes}\n`);
}

main();
