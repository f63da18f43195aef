import { check } from './checks.js';

const isRefused = (action) => {
  try {
    action();
    return false;
  } catch {
    return true;
  }
};

const EMPTY_MODULE = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0);
const policy = [
  isRefused(() => new Function('')),
  isRefused(() => new WebAssembly.Module(EMPTY_MODULE)),
  typeof Buffer,
];

globalThis.results = check().then((results) => [
  ['no eval, WebAssembly or Buffer', policy, [true, true, 'undefined']],
  ...results,
]);
