import { lazyPackage } from '../../base/lazy.js';

/** Relaying EUC-JP to EUC-JP copies bytes, and never needs this. */
export const iconv = lazyPackage<typeof import('iconv-lite')>('iconv-lite');
