// Fields that hold doubles: a rope of beads and springs swings from one end and bounces on the ground.
const ROUNDS = 15000;

class Bead {
    constructor(x, y) {
        this.x = x;
        this.y = y;
        this.vx = 0;
        this.vy = 0;
    }

    advance(dt) {
        this.vx *= 0.9999;
        this.vy = this.vy * 0.9999 - 9.8 * dt;
        this.x += this.vx * dt;
        this.y += this.vy * dt;
        if (this.y < 0) {
            this.y = -this.y;
            this.vy *= -0.5;
        }
    }
}

class Spring {
    constructor(a, b) {
        this.a = a;
        this.b = b;
        this.rest = 0.5;
        this.stiffness = 900;
    }

    pull(dt) {
        const { a, b } = this;
        const dx = b.x - a.x;
        const dy = b.y - a.y;
        const distance = Math.sqrt(dx * dx + dy * dy);
        const impulse = ((this.stiffness * (distance - this.rest)) / distance) * dt;
        a.vx += dx * impulse;
        a.vy += dy * impulse;
        b.vx -= dx * impulse;
        b.vy -= dy * impulse;
    }
}

function main() {
    const beads = [new Bead(0, 30)];
    const springs = [];
    for (let i = 1; i <= 100; i++) {
        const bead = new Bead(i * 0.5, 30);
        springs.push(new Spring(beads[i - 1], bead));
        beads.push(bead);
    }
    const moving = beads.slice(1);

    for (let tick = 1; tick <= ROUNDS; tick++) {
        for (const spring of springs) spring.pull(0.002);
        for (const bead of moving) bead.advance(0.002);
    }

    const across = beads.reduce((sum, bead) => sum + bead.x, 0);
    const height = beads.reduce((sum, bead) => sum + bead.y, 0);
    process.stdout.write(`across ${Math.floor(across * 1000)}, height ${Math.floor(height * 1000)}\n`);
}

main();
