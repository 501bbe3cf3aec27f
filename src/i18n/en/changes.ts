/** The results of changes to a node, and the reasons for refusing one. */
export const changes = {
  'in-turn': '{first} {next}',
  'edit-refused': 'an edit of the settings, trust lists or templates was refused; the log says why',
  'not-in-force': 'the change is saved, but is not in force until this is mended: {reason}',
  'no-answer': 'the hinad that uses {data} does not answer. If it is an older version, restart it.',
  'keeps-changing': '{file} keeps changing, so it was left as it is',
  'edit-by-hand': '{file} cannot take this edit, so make it by hand: {reason}',
  'from-alias': '{what} comes from a YAML alias, so edit it by hand',
  'shared-anchor': 'other sources take this through a YAML anchor, so edit it by hand',
  'from-merge-key': '{key} of {source} comes from a YAML merge key, so edit it by hand',
  'edited-meanwhile': 'This was edited in the settings file meanwhile. Save again to replace what it now has: {value}',
  'no-value': '(nothing)',
  'set-by-move': 'url is changed by hinad move, which keeps the history',
  'other-kind': 'is only for a {kinds:or}',
  'runs-program': 'runs a program, so only the settings file can set it',
  'not-remote': 'can be set only by command or in the settings file',
  'not-web-address':
    'Give an address that starts with https:// or http://. A local file can only be named in the settings.',
  'not-address': '{address} is no http or https address',
  'not-path-or-address': '{address} is neither a path nor an http or https address',
  'no-such-file': 'there is no file {path}; a web address starts with http:// or https://',
  ambiguous: '{typed} could mean {meanings:or}. Give the full address.',
  'not-in-settings':
    "{address} is not in {file}. Give a source's address as it stands there. A member of a live list is changed in that list.",
  'add-local-page':
    '{path} is a local page. Add it to {file} with its public address under url, and its path under check.',
  'same-address': '{source} has that address already',
  'address-taken': '{address} is already in {file}',
  'credentials-stay':
    'Its password or headers would go to another site. Remove them, or run: hinad move --keep-credentials',
  'credentials-flag':
    '{source} has credentials, and {address} is another origin. Nothing was changed. Add --keep-credentials to send them there, or --drop-credentials to remove them.',
  'own-history':
    '{address} has a stored history of its own. Nothing was changed. To go back to that history, write the address in the settings by hand. To replace it, first run: hinad forget {address}',
  'not-antenna-site': "it is neither an antenna's home page nor its file: {content}",
  'no-antenna-file':
    "no Hina-Di, LIRS or hina.txt file was found from this page. Give the address of the antenna's file, or follow a mere site with `hinad add`.",
  'own-node': "the node at {folder} is this node itself: it has our node.url and our key. Give your friend's address.",
  'origin-refused':
    "the node at {folder} gives its origin as {origin}, {fault}. Nothing was changed. If it is your friend's, they must set node.url in their settings to its public address.",
  'origin-inexact': 'which is not one exact http or https address',
  'origin-silent': 'which could not be confirmed ({reason})',
  'origin-other-key': 'which serves another key',
  'origin-no-key': 'which serves no key',
  'other-origin': 'the node at {origin} gives its node.url as {claimed}, so that is its origin',
  'no-signed-file': 'the node at {folder} has a key, but no {file} to carry its signatures',
  'origin-unusable': '{origin} cannot stand in a rule as one exact origin',
  'our-url-taken':
    "your own node.url is {url}, but another node answers there. Set node.url in {file} to this node's address, and link again.",
  'friend-url-wrong':
    'the node at {folder} has the node.url {origin}, which is {fault}. Your friend must set node.url in their settings to its public address, such as {folder}. Then link again.',
  'url-placeholder': 'still the placeholder',
  'url-copied': 'the same as yours',
  'origin-has-key':
    'the antenna at {folder} has no key, but gives its origin as {origin}, which is a node that has one. Nothing was changed. To link with that node, give its own address.',
  'origin-unproven':
    'It gives its origin as {origin}, which is not where its file is. With no key, nothing proves that the two are one antenna.',
  'origin-guessed':
    'None of its blocks shows one exact origin to be its own, so its folder {folder} is taken for that.',
  'key-unpublished':
    'It signs its blocks but serves no key, as an older hinad does. For a stronger rule, ask your friend for what `hinad key` prints, and give it to `hinad trust allow --key`.',
  'our-url':
    "Your own node.url is still the placeholder {url}. Set it in {file} to this node's public address, or your friend cannot link back.",
  'bad-name': 'must not be empty, or begin or end with a space',
  'link-denied':
    '{origin} is denied by the rule {rule} in {file}. Nothing was changed. To link, first take that out with `hinad trust remove`.',
  'half-linked':
    'the peer {peerName} is in {file}, but its origin is not trusted yet: {reason}. Mend that, and link again.',
  'key-changed':
    '{origin} is trusted under the key {pinned:or}, but now serves {key}. Nothing was changed. If its operator confirms the new key, take the old rule out with `hinad trust remove`, and try again.',
  'rule-refused': 'the rule cannot be added: {reason}',
  'rule-key-refused': 'the rule cannot be added: the key {reason}',
  'pin-inexact': 'a key can be fetched only from an exact http or https address, not {url}',
  'serves-no-key':
    '{url} serves no key. Give the origin, and not the address of its file. An older hinad prints its key with `hinad key`; any other antenna has none, so tie it to a peer with --via.',
  'key-unproven':
    '{url} serves the key {key}, which signed none of the {held#block} held from it. Nothing was changed.',
  'key-pointless':
    'The rule {rule} in {file} has no key, and admits unsigned blocks all the same. The key is pointless until you remove that rule.',
  'voids-key': 'This rule has no key, so it admits unsigned blocks, and makes the key of {rule} in {file} pointless.',
  'key-not-had': 'Its key could not be had ({reason}), so it is trusted only as this peer brings it.',
  'fails-pinned-key':
    'A rule names a key for this origin, and some of its blocks fail it. A rule without the key would admit those, so nothing was changed.',
  'comes-round': 'The rule {rule} in {file} stays, so its pages can still come by another peer.',
  'other-key': 'It stays trusted under {pinned} too.',
  'no-such-rule': '{path} has no such rule for {url}.',
  'still-allowed': 'The rule {rule} in {file} still allows {what}.',
  'still-denied': 'The rule {rule} in {file} still denies {what}.',
  'all-of-it': 'it',
  'some-of-it': 'some blocks of it',
  'feed-denied': 'It hits your feed {feed} by its address. That feed is not fetched while the rule stands.',
  'feed-site-denied': 'It hits your feed {feed} by its site, {site}',
  'own-origin':
    "That is this node's own node.url. Our checks need no rule, and a peer's blocks with that origin are always dropped. If another node has it too, one of the two must set node.url to its own address.",
  'no-such-peer': 'There is no peer named "{name}". {known}',
  'peers-are': 'The peers are: {names}.',
  'no-peers': 'There are no peers yet.',
  'and-more': '{first} and {count} more',
  'file-for-origin':
    'That is the address of a file. A rule needs the origin, which blocks give as their Authorized-url. {hint}',
  'nothing-held': 'No peer has sent any blocks yet.',
  'origin-not-seen': 'No peer has sent a block with that origin. {hint}',
  'did-you-mean': 'Did you mean {names}?',
  'see-origins': '`hinad trust` lists the origins seen.',
  'other-peer': 'Its blocks come from {bringers}, and not from {via}.',
  'wrong-key':
    'The signature of {wrong#block} does not match the key. Either the key is wrong, or the blocks were forged or altered on the way.',
  unsigned:
    'The signature is missing from {missing#block}. Only hinad signs, and LIRS, hina.txt and some relays drop a signature.',
  denied: 'A deny rule goes first, and keeps out {denied#block}.',
  dropped: 'Trusted, but dropped for another reason: {counts}.',
  'n-expired': '{count} expired',
  'n-future': '{count} future',
  'n-hops': '{count} too-many-hops',
  'n-checked': '{count} checked-here',
  'look-up-again': 'That look-up is no longer current. Look it up again.',
  'no-token': 'Send a token from `hinad token` as: Authorization: Bearer TOKEN',
  'bad-body': 'The body must be a JSON object of at most 1 MiB.',
  'no-route': 'There is no such route. /api/openapi.json lists them.',
  'no-source': 'No source has this id. A move gives a source a new one.',
  'no-sites': 'Choose a file that lists some sites, or paste their addresses.',
  'many-sites': 'At most {limit} sites can be added here at once. For more, use hinad import.',
  'no-site-list': '{content}, not OPML, an antenna file or a list of addresses',
  'in-list': 'It comes from a live list, so it is changed or removed in that list.',
  'node-fault': 'That did not work. The log of the node has the details.',
  'not-followed': 'the running node does not follow {choice}',
} as const;
