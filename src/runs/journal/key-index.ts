import { crc32 } from "node:zlib";

/**
 * From a key to the numbers of the frames that may hold it. It keeps hashes alone, in some 20 bytes a key: a `Map`
 * would take five times that, and holds no more than 16 million.
 */
export class KeyIndex {
  /** Pairs of a hash and a frame's number plus one. */
  private slots = new Uint32Array(2048);
  private size = 0;

  add(key: string, frame: number): void {
    if (++this.size * 3 > this.slots.length) this.grow();
    this.put(crc32(key), frame + 1);
  }

  framesOf(key: string): number[] {
    const { slots } = this;
    const hash = crc32(key);
    const frames: number[] = [];
    for (let at = this.start(hash), frame; (frame = slots[at + 1]); at = (at + 2) % slots.length) {
      if (slots[at] === hash) frames.push(frame - 1);
    }
    return frames;
  }

  private start(hash: number): number {
    return (hash % (this.slots.length / 2)) * 2;
  }

  private put(hash: number, value: number): void {
    const { slots } = this;
    let at = this.start(hash);
    while (slots[at + 1]) at = (at + 2) % slots.length;
    slots[at] = hash;
    slots[at + 1] = value;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Uint32Array(old.length * 2);
    for (let at = 0; at < old.length; at += 2) if (old[at + 1]) this.put(old[at] ?? 0, old[at + 1] ?? 0);
  }
}
