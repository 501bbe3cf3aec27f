// The task that reads an antenna's home page. It runs in a worker.
import { asBuffer } from '../../base/bytes.js';
import { type AntennaLinks, antennaLinks } from '../../formats/html/antenna-links.js';
import { decodeMarkup, parseHtml } from '../../formats/html/parse.js';
import type { Download } from '../reader.js';

export function findAntennaLinks({ body, url, contentType }: Download): AntennaLinks {
  return antennaLinks(parseHtml(decodeMarkup(asBuffer(body), contentType).text), url);
}
