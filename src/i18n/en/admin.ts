import { keys } from './keys.js';
import { en as shared } from './pages.js';

const field = (label: string, hint: string) => ({ label, hint });
const refusal = (title: string, text: string) => ({ title, text });

/** The words of the admin pages, which extend those of the public pages. Templates get them as `t`. */
export const en = {
  ...shared,
  admin: 'Admin',
  logOut: 'Log out',
  publicPage: 'The public antenna',
  toSources: 'Back to the sources',
  cancel: 'Cancel',
  undo: 'Undo',
  nothingChanged: 'Nothing was changed.',

  searchHint: 'Name, title, address or folder',
  show: 'Show',
  everything: 'Everything',
  found: 'Found',
  showAll: 'Show all',
  noMatch: 'No source matches.',
  noSources: 'This antenna follows nothing yet.',

  lastChange: 'Last change',
  entries: 'Entries',
  peerHint: 'Its blocks are relayed only if their origin is trusted:',
  check: 'Check now',
  results: {
    changed: 'Checked. It has changed.',
    unchanged: 'Checked. Nothing is new.',
    failed: 'The check failed.',
    paused: 'It is paused, so it was not checked.',
    denied: 'A deny rule hits this feed, so it is not shown. The rules are on the Friends screen.',
    slow: 'The check is still under way. Reload this page in a moment.',
  },

  changes: 'Changes',
  noChanges: 'It has not changed since it was first checked.',
  plot: 'Lines added (up) and removed (down) at each change',
  noExcerpt: {
    address: 'No excerpt of its changes is published, since it is on a private address.',
    robots: 'No excerpt of its changes is published, since it asks not to be quoted.',
    access:
      'No excerpt of its changes is published, since it is read with a password, headers, a command or another address.',
  },
  excerptHint: 'To publish it, turn on this setting of the source, or of its live list:',
  onlyDate: 'Its date moved, and its text did not.',
  moreLines: 'Lines not shown',
  text: 'The text that counts',
  noText: 'No text is stored yet.',
  textHint: 'Click a line to ignore it. Whatever takes its place later is ignored too.',
  cannotIgnore: 'This is a file and not text, so there are no lines to ignore.',
  ignore: 'Ignore',
  muted: 'Muted places',
  mutedHint:
    'These keep changing, so their changes are not news. Each counts again once it has been still for a day. With "Always count", every change there is news.',
  whyMuted: {
    random: 'differs from one request to the next',
    numbers: 'its numbers move several times a day',
    words: 'is replaced at nearly every check',
    date: "prints today's date",
  },
  count: 'Always count',
  lineRules: {
    ignoreText: {
      added: 'This line, and whatever takes its place, no longer counts:',
      remove: 'Count again',
      removed: 'Those lines count again.',
    },
    countText: {
      added: 'Every change of this line is now news:',
      remove: 'Allow muting',
      removed: 'Those lines may be muted again.',
    },
  },
  lineIsGone: 'That line is no longer on the page, so no rule was kept. Choose it again from the text as it is now.',
  accept: 'Accept it as the page',

  edit: 'Edit',
  editHeading: 'Edit a source',
  moreSettings: 'More settings',
  byDefault: 'The default',
  hiddenKeys: 'Its other keys, such as a password, are not shown here, and stay as they are.',
  save: 'Save',
  saved: 'Saved.',
  renamedPeer: 'Saved. Its trust rules now go by the new name.',
  nothingToSave: 'There was nothing to save.',

  move: 'Move',
  moveHeading: 'Move to a new address',
  moved: 'Moved, with its history.',

  remove: 'Remove',
  removeHeading: 'Remove this source?',
  removeHint:
    'It leaves the settings and the antenna at once. Its history comes back if you add it again within 30 days, but its rules and other settings do not.',
  removePeerHint: 'Trust rules stay as they are. Unlink removes them too.',
  removed: 'Removed:',

  add: 'Add',
  addHeading: 'Add a source',
  added: 'Added.',
  alreadyAdded: 'It is among the sources already.',
  alsoAmong: {
    page: 'It is also among the pages.',
    feed: 'It is also among the feeds.',
    peer: 'It is also among the peers.',
  },
  addManyHeading: 'Add many at once',
  addAll: 'Import',
  batch: {
    adding: 'Adding…',
    checking: 'Checked for the first time:',
    over: 'Done. The new sources are in the settings.',
    added: 'Added',
    known: 'Already followed',
    losses: 'Not carried over',
    goesOn: 'The work goes on if you leave this page.',
  },
  bookmarkletHeading: 'Add from any page',
  bookmarklet: 'Add to the antenna',
  bookmarkletHint:
    'Drag this to the bookmarks bar. A click on it then opens this form for the page that you are reading.',

  blogroll: 'Blogroll',
  blogrollHint: "Paste this into any site's sidebar. It lists the newest pages there, in that site's own style.",
  corsMissing: 'No other site may read this antenna yet, since cors is missing. Add your site to the settings file:',
  corsAllows: 'It works on the sites under cors:',
  corsOfOutput: 'If another web server serves the output folder, that server must send this header itself:',
  nodeUrlIsLocal: "node.url is an address of this machine, which your site's readers cannot reach.",
  makeSnippet: 'Make the snippet',

  friends: 'Friends',
  linkHeading: 'Link with a friend',
  lookUp: 'Look it up',
  confirmLink: 'Link with this antenna?',
  link: 'Link',
  linked: 'Linked.',
  friend: { name: 'Name', file: 'Antenna file', origin: 'Origin', key: 'Key', others: 'It also relays' },
  noKey: 'None, so it is trusted only as this peer brings it',
  alreadyLinked: 'You are linked with this antenna already.',
  ownAddress: 'Your friend links back with this address:',
  origins: 'Origins',
  originsHint: 'An origin is the antenna that checked a page. Only the blocks of allowed origins are relayed.',
  noOrigins: 'No peer has sent any block yet.',
  allow: 'Allow',
  allowHint:
    'Allow trusts an origin under its key. If it has no key, it is trusted only through the peer that brings it.',
  offer: {
    look: 'See who it is',
    heading: 'Allow this origin?',
    offers: 'It offers',
    followed: 'Followed here',
    via: 'The peer to trust it through, if it has no key',
    silent: 'Its name could not be had:',
  },
  peerIsDown: 'its peer is failing',
  unlink: 'Unlink',
  unlinkHeading: 'Unlink from this friend?',
  unlinked: 'Unlinked:',
  unlinkPlan: {
    lost: 'Pages that leave the antenna',
    checkedAgain: 'Pages of yours that are checked here again',
    rules: 'Rules that go',
    stays: '(It stays for its other peers.)',
  },
  rule: 'The rule',
  deny: 'Deny',
  ruleAdded: { allow: 'Allowed. Blocks that the rule admits:', deny: 'Denied. Blocks that the rule keeps out:' },
  hasMoved: 'It has moved to',
  oneToALine: 'One to a line.',
  denyHeading: 'This rule hits feeds that you follow',
  denyHint: 'Their entries are hidden while it stands. They come back if you remove it within 30 days.',
  rules: 'Trust rules',
  removeRuleHeading: 'Remove this rule?',
  ruleRemoved: 'The rule was removed.',

  refusals: {
    login: refusal('Log in', 'Run this where the node runs, and open the link that it prints:'),
    link: refusal('This link no longer works', 'A link works once, within 15 minutes. For a new one, run:'),
    host: refusal(
      'Unknown host name',
      'Open these pages at 127.0.0.1 or localhost. A proxy must not pass on its own Host.',
    ),
    crossSite: refusal('Nothing was changed', 'The form came from another site or an earlier login. Open it again.'),
    form: refusal('Nothing was changed', 'The form has a field that cannot be set here, or cannot be read.'),
    tooLarge: refusal('Nothing was changed', 'The files are larger than 8 MiB in all. Use hinad import for those.'),
    starting: refusal('Not ready yet', 'The node is starting. Reload this page in a moment.'),
    notFound: refusal('Not found', 'There is no such page.'),
    noSource: refusal('Not found', 'This source has been moved or removed.'),
    inList: refusal(
      'This source cannot be edited',
      'It comes from a live list, so it is changed or removed in that list.',
    ),
    mistake: refusal('Nothing was changed', 'Mend this, and try again:'),
    fault: refusal('That did not work', 'The log of the node has the details.'),
  },

  fields: {
    url: field('Address', 'A page, a feed, a site that has one, or an antenna.'),
    as: { ...field('Follow it as', 'Choose one to add an address that does not answer now.'), unset: 'Whatever it is' },
    files: field(
      'Files',
      "OPML, Hina-Di, LIRS or hina.txt, such as Hatena Antenna's exports. Together they make one list.",
    ),
    addresses: field('Pasted list', 'One address on each line. Each is added as in the form above.'),
    into: field('Put them all into', 'A folder, if you like. The folders of an OPML file go inside it.'),
    limit: field('Number of pages', 'From 1 to 100.'),
    friend: field(
      "Your friend's antenna",
      'Its home page or its antenna file. You see who it is before anything changes.',
    ),
    origin: field(
      'Another origin',
      'Its address, or a pattern such as http://*.example.net/*. If it is not listed above, the new rule trusts it through any peer.',
    ),
    to: field('New address', 'Its history and its settings go with it.'),
    dropCredentials: field('Remove its password and headers', 'Needed when the new address is on another site.'),
  },

  settings: keys,

  choices: {
    ...shared.kinds,
    true: 'Yes',
    false: 'No',
    lines: 'Any line, but for noise',
    added: 'Only new lines',
    exact: 'Every difference',
    auto: 'By headers or text',
    get: 'Always by its text',
    remote: 'Leave it to peers',
  },
};

export type Words = typeof en;
