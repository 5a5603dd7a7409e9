// Runs the tests in a build of this crate, all in one instance, as a page would use the library.
//
// usage: node run.mjs FILE.wasm

import { readFileSync } from "node:fs";

const host = {
    milliseconds: () => performance.now(),
    /** @type {(start: number, length: number) => void} */
    print(start, length) {
        const { buffer } = instance.exports.memory;
        const line = new TextDecoder().decode(new Uint8Array(buffer, start >>> 0, length));
        console.log(`${String(Math.ceil(buffer.byteLength / 2 ** 20)).padStart(4)} MiB  ${line}`);
    },
};
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), { host });
instance.exports.run_tests();
