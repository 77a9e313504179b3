// Formats that we know and do not read, by their first bytes.
import { unreadable } from './load';

const FROM_PANDAS = 'and save it with to_parquet or to_csv';
const UNPACK = 'Unpack it, or pack it with gzip.';

// Each pattern is matched against the bytes as Latin-1, in which ^@ to ^_ stand for the control characters.
const FORMATS: readonly (readonly [signature: RegExp, name: string, remedy: string])[] = [
  [/^\xd0\xcf\^Q\xe0/, 'an old .xls workbook, or one with a password', 'Save it as .xlsx or CSV.'],
  [/^(ARROW1|FEA1|\xff{4})/, 'a Feather or Arrow file', `Open it with pandas.read_feather, ${FROM_PANDAS}.`],
  [/^MATLAB /, 'a MATLAB .mat file', 'In MATLAB, save it with writetable or parquetwrite.'],
  [/^\x89HDF/, 'an HDF5 file', `Open it with pandas.read_hdf, ${FROM_PANDAS}.`],
  [/^\x80\^[B-E]/, 'a Python pickle', `If you trust it, open it with pandas.read_pickle, ${FROM_PANDAS}.`],
  [/^(RD[XAB]\d\^J|[XB]\^J\^@)/, 'an R data file (.rds or .RData)', 'In R, save it with write.csv.'],
  [/^(<stata_dta>|[nqrs]\^[AB]\^A\^@)/, 'a Stata .dta file', 'In Stata, use export delimited.'],
  [/^((\^@){12}\xc2\xea\x81|HEADER RECORD\*)/, 'a SAS file', 'In SAS, use PROC EXPORT with DBMS=CSV.'],
  [/^\$FL[23]/, 'an SPSS file', 'In SPSS, export it as CSV.'],
  [/^(SQLite format|.{8,16}DUCK\^)/s, 'an SQLite or DuckDB database', 'Export the table as CSV or Parquet.'],
  [/^(ORC\^|Obj\^A)/, 'an ORC or Avro file', 'Export it as Parquet or CSV.'],
  [/^BZh\d1AY/, 'packed with bzip2', UNPACK],
  [/^\xfd7zXZ/, 'packed with xz', UNPACK],
  [/^\(\xb5\/\xfd/, 'packed with zstd', UNPACK],
  [/^(7z\xbc\xaf|Rar!\^Z)/, 'a 7-Zip or RAR archive', UNPACK],
  [/\^@ustar/, 'a tar archive', 'Unpack it, and give the folder.'],
  [/^%PDF/, 'a PDF document', 'Ask its source for CSV or .xlsx.'],
  [/^(\x89PNG|\xff\xd8\xff|GIF8)/, 'a picture, and not a text file', 'Give the numbers as CSV or .xlsx.'],
  [
    /^(\xef\xbb\xbf)?( |\^[IJM])*<(!doctype|html|table)/i,
    'an HTML page',
    'If a download failed, fetch it again. If it holds a table, open it in a spreadsheet and save that as CSV.',
  ],
  [/^(\xef\xbb\xbf)?<\?xml/, 'an XML document', 'Open it in a spreadsheet, and save it as .xlsx or CSV.'],
];

const SIGNATURE_BYTES = 512;

export function checkKnownFormat(bytes: Buffer): void {
  const head = Array.from(bytes.subarray(0, SIGNATURE_BYTES), (byte) =>
    byte < 32 ? `^${String.fromCharCode(byte + 64)}` : String.fromCharCode(byte),
  ).join('');
  const known = FORMATS.find(([signature]) => signature.test(head));
  if (known) throw unreadable(`This is ${known[1]}, which cannot be read. ${known[2]}`);
}
