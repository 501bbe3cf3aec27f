import { STATUS_CODES } from 'node:http';

/** `404 Not Found`, in the standard's words. A server's own may be anything. */
export const describeStatus = (status: number): string => `${status} ${STATUS_CODES[status] ?? ''}`.trim();
