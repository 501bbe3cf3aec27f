/** What a site's robots.txt asked of us when it was last read. */
export interface RobotsFile {
  fetchedAt: number;
  /** Only the lines that are meant for us. A site with no file has none. */
  rules: string;
}

/** A store of robots.txt files, by origin. */
export interface RobotsFiles {
  get(origin: string): RobotsFile | undefined;
  set(origin: string, file: RobotsFile): void;
}
