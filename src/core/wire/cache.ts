const MAX_ENTRIES = 4096;

/** Results by string key. Long keys are not kept, and a full cache is emptied. */
export class BoundedCache<T> {
  private readonly entries = new Map<string, T>();
  private readonly compute: (key: string) => T;
  private readonly maxKeyLength: number;

  constructor(compute: (key: string) => T, maxKeyLength: number) {
    this.compute = compute;
    this.maxKeyLength = maxKeyLength;
  }

  get(key: string): T {
    return this.entries.get(key) ?? this.add(key);
  }

  private add(key: string): T {
    const value = this.compute(key);
    if (key.length <= this.maxKeyLength) {
      if (this.entries.size >= MAX_ENTRIES) this.entries.clear();
      this.entries.set(key, value);
    }
    return value;
  }
}
