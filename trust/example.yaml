# The origins that the example node relays. One block in fixtures/kaze.di has another, and is dropped.
allow:
  - http://tsuki.example.jp/antenna/
  - { url: "http://kaze.example.net/*", via: [kaze] }
