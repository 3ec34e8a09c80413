/** The little that the build must know of WebAssembly's binary format. */

const DATA_SECTION = 11;

class Reader {
  at = 0;
  constructor(private readonly bytes: Buffer) {}

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  /** An unsigned LEB128, or a signed one that is not negative. */
  number(): number {
    const byte = this.bytes.readUInt8(this.at++);
    return byte < 128 ? byte : byte - 128 + 128 * this.number();
  }

  sized(): Buffer {
    const length = this.number();
    return this.bytes.subarray(this.at, (this.at += length));
  }
}

/** Where in memory each of a module's data segments ends. */
export function dataEnds(module: Buffer): number[] {
  const sections = new Reader(module.subarray("\0asm1000".length));
  while (!sections.isDone) {
    const id = sections.number();
    const data = new Reader(sections.sized());
    if (id !== DATA_SECTION) continue;
    return Array.from({ length: data.number() }, () => {
      const [mode, opcode, address] = [data.number(), data.number(), data.number(), data.number()];
      if (mode !== 0 || opcode !== 0x41) throw new Error("a data segment has no constant address");
      const { length } = data.sized();
      return length === 0 ? 0 : address + length;
    });
  }
  return [];
}

export function customSection(name: string, contents: Buffer): Buffer {
  const leb128 = (value: number): number[] => (value < 128 ? [value] : [(value & 127) | 128, ...leb128(value >> 7)]);
  const sized = (bytes: Buffer) => Buffer.concat([Buffer.from(leb128(bytes.length)), bytes]);
  return Buffer.concat([Buffer.of(0), sized(Buffer.concat([sized(Buffer.from(name)), contents]))]);
}
