// The tasks that find what an HTML page links to. They run in a worker.
import { asBuffer } from '../base/bytes.js';
import { type AntennaLinks, antennaLinks } from '../formats/html/antenna-links.js';
import { announcedFeed } from '../formats/html/discover.js';
import { decodeMarkup, parseHtml } from '../formats/html/parse.js';
import type { Download } from './reader.js';

const treeOf = ({ body, contentType }: Download) => parseHtml(decodeMarkup(asBuffer(body), contentType).text);

export const findFeed = (page: Download): string | undefined => announcedFeed(treeOf(page), page.url);

export const findAntennaLinks = (page: Download): AntennaLinks => antennaLinks(treeOf(page), page.url);
