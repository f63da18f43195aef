// Loaded before each test file, and by `--import` in the processes that tests start. The kernel runs
// from the first document on, or with BSONOBJ_KERNEL=off is refused as a strict page would refuse it.

export const isKernelOn = process.env.BSONOBJ_KERNEL !== 'off';

const { Module } = WebAssembly;

/** From now on the kernel, known by one of its exports, cannot be compiled. Other modules still can. */
function forbidKernel() {
  WebAssembly.Module = new Proxy(Module, {
    construct(_, [binary]) {
      if (Buffer.from(binary).includes('countBytes'))
        throw new WebAssembly.CompileError('forbidden');
      return new Module(binary);
    },
  });
}

/** Gives a copy of the library enough work to start its kernel, or to find that it cannot. */
export function settleKernel({ Document }, isOn) {
  const before = WebAssembly.Module;
  if (isOn) WebAssembly.Module = Module;
  else forbidKernel();
  Document.from({ s: 'x'.repeat(300_000) }).jsonString();
  WebAssembly.Module = before;
}

if (!isKernelOn) forbidKernel();
