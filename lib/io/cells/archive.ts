// A zip archive: a workbook, NumPy's .npz, or one packed file.
import { unzipSync } from 'fflate';
import { listOf, messageOf, TdccError } from '../../base/errors';
import { checkBytes, unreadable } from '../bytes/load';

const OTHER_DOCUMENTS: readonly (readonly [part: string, name: string])[] = [
  ['xl/workbook.bin', 'a binary .xlsb workbook'],
  ['content.xml', 'an OpenDocument file, such as .ods'],
  ['Index/Document.iwa', 'an Apple Numbers file'],
  ['word/document.xml', 'a Word document'],
];

export class Archive {
  /** The names of the archive's files. */
  readonly names: readonly string[];

  constructor(private readonly bytes: Buffer) {
    const names: string[] = [];
    Archive.guarded(() =>
      unzipSync(bytes, {
        filter: ({ name }) => {
          if (names.push(name) > bytes.length) throw new Error('it lists more files than it has bytes');
          return false;
        },
      }),
    );
    this.names = names.filter((name) => !/\/$|^__MACOSX\//.test(name));
    const other = OTHER_DOCUMENTS.find(([part]) => names.includes(part));
    if (other) throw unreadable(`This is ${other[1]}, which cannot be read. Save its table as .xlsx or CSV.`);
  }

  /** Turns a failure of the unpacker or of a parser into a refusal. */
  static guarded<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw error instanceof TdccError
        ? error
        : unreadable(`The workbook or archive is damaged (${messageOf(error)}). Save it again.`);
    }
  }

  /** Unpacks one file. The result is empty if there is no such file. */
  unpack(wanted: string): Buffer {
    const files = Archive.guarded(() =>
      unzipSync(this.bytes, {
        filter: ({ name, originalSize }) => {
          if (name === wanted) checkBytes(originalSize, 'Unpacked, it');
          return name === wanted;
        },
      }),
    );
    const content = (files[wanted] as Uint8Array | undefined) ?? new Uint8Array(0);
    return Buffer.from(content.buffer, content.byteOffset, content.length);
  }

  /** The archive's one file, or the one that `table` names. `chosen` says whether `table` had a part in that. */
  member(table: number | string | undefined): { content: Buffer; chosen: boolean } {
    const { names } = this;
    if (names.length === 1) return { content: this.unpack(names[0]), chosen: false };
    const name =
      typeof table === 'number'
        ? names.at(table - 1)
        : names.find((own) => [own, own.replace(/\.\w+$/, '')].includes(table ?? ''));
    if (name !== undefined) return { content: this.unpack(name), chosen: true };
    throw unreadable(
      `This archive is no .xlsx workbook, and holds ${names.length} files (${listOf(names)}). Name one with table (--table), or unpack it and give the folder.`,
    );
  }
}
