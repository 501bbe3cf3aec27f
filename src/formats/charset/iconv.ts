import { lazyPackage } from '../../base/lazy.js';

/** iconv-lite is loaded on first use, since relaying EUC-JP to EUC-JP only copies bytes. */
export const iconv = lazyPackage<typeof import('iconv-lite')>('iconv-lite');
