/** Something that the operator should know of an edit that went through. `message` is in English. */
export interface Warning {
  code:
    | 'no-such-peer'
    | 'file-for-origin'
    | 'own-origin'
    | 'nothing-held'
    | 'origin-not-seen'
    | 'other-peer'
    | 'wrong-key'
    | 'unsigned'
    | 'denied'
    | 'dropped'
    | 'feed-denied'
    | 'key-pointless'
    | 'other-key'
    | 'still-allowed'
    | 'still-denied'
    | 'origin-unproven'
    | 'origin-guessed'
    | 'key-unpublished'
    | 'our-url';
  message: string;
}
