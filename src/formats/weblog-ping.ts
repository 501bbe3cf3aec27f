// Reads the XML-RPC calls by which blog programs announce an update.
import { Parser } from 'htmlparser2';
import { escapeHtml } from '../base/text.js';
import { decodeText } from './charset/decode.js';

const METHODS = ['weblogupdates.ping', 'weblogupdates.extendedping'];
/** After the blog's name come its address, and perhaps those of a post and of its feed. */
const MAX_PARAMETERS = 4;

/**
 * Returns the addresses in a call, and the response to send. Programs order the parameters differently, so each one
 * after the name is taken as a possible address.
 */
export function readWeblogPing(body: Buffer): { addresses: string[]; answer: string } {
  const { method, parameters } = readCall(decodeText(body).text);
  if (method === undefined) return refusal(-32700, 'This is no XML-RPC call.');
  if (!METHODS.includes(method.toLowerCase()))
    return refusal(-32601, 'The methods here are weblogUpdates.ping and weblogUpdates.extendedPing.');
  const addresses = parameters.slice(1, MAX_PARAMETERS).filter(Boolean);
  if (addresses.length === 0) return refusal(-32602, "Give the blog's name, and then its address.");
  const result = struct({ flerror: '<boolean>0</boolean>', message: '<string>Thanks for the ping.</string>' });
  return { addresses, answer: response(`<params><param>${result}</param></params>`) };
}

/** Collects the text of the innermost values, since some programs wrap the parameters in an array. */
function readCall(xml: string): { method?: string; parameters: string[] } {
  const call: ReturnType<typeof readCall> = { parameters: [] };
  let text: string | undefined;
  const handler = {
    onopentagname(name: string) {
      if (name === 'methodname' || name === 'value') text = '';
    },
    ontext(more: string) {
      if (text !== undefined) text += more;
    },
    onclosetag(name: string) {
      if (text === undefined || (name !== 'methodname' && name !== 'value')) return;
      if (name === 'value') call.parameters.push(text.trim());
      else call.method = text.trim();
      text = undefined;
    },
  };
  new Parser(handler, { xmlMode: true, lowerCaseTags: true }).end(xml);
  return call;
}

function struct(members: Record<string, string>): string {
  const all = Object.entries(members).map(
    ([name, value]) => `<member><name>${name}</name><value>${value}</value></member>`,
  );
  return `<value><struct>${all.join('')}</struct></value>`;
}

const response = (content: string) => `<?xml version="1.0"?>\n<methodResponse>${content}</methodResponse>\n`;

function refusal(code: number, reason: string) {
  const fault = struct({ faultCode: `<int>${code}</int>`, faultString: `<string>${escapeHtml(reason)}</string>` });
  return { addresses: [], answer: response(`<fault>${fault}</fault>`) };
}
