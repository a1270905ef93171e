// Moves a slider by its arrow keys, and gives the milliseconds from each press to the new picture.
// Playwright runs this on the slider's handle: `alone` for explorers.py, `inClass` for classroom.py.
(handle, [method, ...settings]) => {
    const output = handle.closest(".jp-OutputArea");
    const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

    async function timeMoves(moves, {turnsAt, nextPicture, restAfter}) {
        const keys = ["ArrowRight", "ArrowLeft"], delays = [];
        if (Number(handle.ariaValueNow) >= Number(handle.ariaValueMax)) keys.reverse();
        for (let move = 0; move < moves; move++) {
            if (move && turnsAt(move)) keys.reverse();
            const picture = new Promise(nextPicture);
            const pressed = performance.now();
            handle.dispatchEvent(new KeyboardEvent("keydown", {key: keys[0]}));
            await picture;
            delays.push(performance.now() - pressed);
            await pause(restAfter(delays.at(-1)));
        }
        return delays;
    }

    // Until the picture is painted, whichever way it is drawn, after two moves to warm up.
    async function alone(moves) {
        let arrived = () => {};
        // Reading a pixel makes the browser really paint, so that the painting is on the clock.
        const probe = new OffscreenCanvas(1, 1).getContext("2d");
        const painted = (canvas) => {
            probe.drawImage(canvas, 0, 0);
            probe.getImageData(0, 0, 1, 1);
            arrived();
        };
        output.addEventListener("lv-frame", (event) => painted(event.target));
        output.addEventListener("load", (event) => event.target.decode().then(() => arrived()), true);
        const echo = output.querySelector(".echo");
        if (echo) new MutationObserver(() => arrived()).observe(echo, {childList: true});
        for (const canvas of output.querySelectorAll(".jupyter-matplotlib canvas")) {
            const pen = canvas.getContext("2d"), drawImage = pen.drawImage.bind(pen);
            pen.drawImage = (...given) => { drawImage(...given); painted(canvas); };
        }
        const delays = await timeMoves(moves + 2, {
            // On to new values for as long as there are any, so that no cache can answer.
            turnsAt: () => [handle.ariaValueMin, handle.ariaValueMax].includes(handle.ariaValueNow),
            nextPicture: (done) => { arrived = done; setTimeout(done, 5000); },
            restAfter: (delay) => 60 + delay / 2,
        });
        return delays.slice(2);
    }

    // To and fro at a steady pace. Returns at once, so that the other learners can start too.
    function inClass(moves, interval) {
        window.delays = pause(Math.random() * interval).then(() => timeMoves(moves, {
            turnsAt: (move) => move % 8 === 0,
            nextPicture: (done, fail) => {
                output.addEventListener("lv-frame", done, {once: true});
                setTimeout(() => fail(new Error("The slider drew no new picture.")), 60000);
            },
            // Some pause, or two opposite presses could merge into no move at all.
            restAfter: (delay) => Math.max(interval - delay, 20),
        }));
    }

    return {alone, inClass}[method](...settings);
}
