import { check } from './checks.js';

const isRefused = (action) => {
  try {
    action();
    return false;
  } catch {
    return true;
  }
};

const policy = [isRefused(() => new Function('')), typeof Buffer];

globalThis.results = check().then((results) => [
  ['no eval or Buffer', policy, [true, 'undefined']],
  ...results,
]);
