const HARMLESS_HEADERS = ['user-agent', 'accept', 'accept-language'];

/** Whether a header that the operator set may be a credential, and so must go to one origin only. */
export const mayBeCredential = (header: string): boolean => !HARMLESS_HEADERS.includes(header.toLowerCase());

export const hasCredentials = ({ headers }: { headers: object }): boolean => Object.keys(headers).some(mayBeCredential);
