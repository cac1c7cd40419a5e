import { once } from "node:events";
import { createGzip, type Gzip } from "node:zlib";
import { encodeAs } from "../../engine/json/encoding.js";
import { isSpace } from "./piece.js";
import type { Packing } from "./unpack.js";
import { YamlSeams } from "./yaml-lines.js";

/** Takes bytes in order. A promise holds the writer back until there is room. */
export interface Sink {
  write(bytes: Uint8Array): void | Promise<void>;
  /** Whether another file has been written to it already. */
  readonly followsAFile?: boolean;
}

/** The reverse of `unpack`: takes the UTF-8 pieces of a file, and stores them as the file was stored. */
export class Packer {
  /** Whether any document has been written. */
  hasDocuments = false;
  private started = false;
  private readonly decoder: TextDecoder | undefined;
  private readonly zip: Gzip | undefined;
  private readonly zipped: Uint8Array[] = [];
  private readonly seams: YamlSeams | undefined;

  constructor(
    private readonly sink: Sink,
    private readonly packing: Packing,
  ) {
    if (packing.encoding.charset !== "utf-8") this.decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    if (packing.form === "yaml") this.seams = new YamlSeams(sink.followsAFile === true);
    if (packing.gzip) this.zip = createGzip({ chunkSize: 65536 }).on("data", (it: Buffer) => this.zipped.push(it));
  }

  async frame(bytes: Uint8Array): Promise<void> {
    const { charset, mark } = this.packing.encoding;
    if (!this.started && mark > 0) await this.store(encodeAs("\ufeff", charset));
    this.started = true;
    await this.store(this.decoder ? encodeAs(this.decoder.decode(bytes, { stream: true }), charset) : bytes);
  }

  documents(bytes: Uint8Array): Promise<void> {
    const { form } = this.packing;
    const seam = this.seams?.before(bytes);
    if (seam) return this.joined(Buffer.concat([Buffer.from(seam), bytes]));
    if (this.hasDocuments || (form !== "array" && form !== "concatenated")) return this.joined(bytes);
    // Where the first items went to the other copy, this one's first item comes with a comma or a gap too many.
    const first = bytes.findIndex((byte) => !isSpace(byte));
    return this.joined(
      bytes.subarray(form === "concatenated" ? Math.max(first, 0) : bytes[first] === 44 ? first + 1 : 0),
    );
  }

  /** Takes documents together with all that stands around them. */
  joined(bytes: Uint8Array): Promise<void> {
    this.hasDocuments ||= bytes.length > 0;
    this.seams?.wrote(bytes);
    return this.frame(bytes);
  }

  async end(): Promise<void> {
    await this.frame(new Uint8Array());
    if (this.zip) await once(this.zip.end(), "end");
    await this.flush();
  }

  private async store(bytes: Uint8Array): Promise<void> {
    if (bytes.length === 0) return;
    if (!this.zip) return this.sink.write(bytes);
    await new Promise((resolve) => this.zip?.write(bytes, resolve));
    await this.flush();
  }

  private async flush(): Promise<void> {
    for (const bytes of this.zipped.splice(0)) await this.sink.write(bytes);
  }
}
