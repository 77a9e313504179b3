import { codeOf, messageOf, TdccError } from './errors';

const REASONS: Record<string, string | undefined> = {
  ENOENT: 'there is no such file or folder. Check the path',
  ENOTDIR: 'part of the path is not a folder. Check the path',
  EISDIR: 'it is a folder. Give the path of a file',
  EACCES: 'permission is denied. Check its owner and mode',
  EROFS: 'the file system is read-only. Give another path',
  ELOOP: 'its links lead in a circle. Check the path',
  EFBIG: 'it is past the limit on the size of a file. Raise that (ulimit -f)',
  EDQUOT: 'the quota is used up. Free some space',
  ENOSPC: 'the disk is full. Free some space',
};

export function fileError(cause: unknown, verb: string, path: string): TdccError {
  if (cause instanceof TdccError) return cause;
  return new TdccError(
    'FILE_ACCESS',
    `Cannot ${verb} ${path}: ${REASONS[String(codeOf(cause))] ?? messageOf(cause)}.`,
    { cause },
  );
}
