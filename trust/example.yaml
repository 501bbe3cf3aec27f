# The origins that the example node relays. One block in fixtures/kaze.di has another, and is dropped.
allow:
  - { url: "http://hoshi.example.jp/", key: "ed25519:g83f3rQShOR2RLTGpTveN1GY8wiWXjog1FGZEFYRB1g" }
  - http://tsuki.example.jp/antenna/
  - { url: "http://kaze.example.net/*", via: [kaze] }
