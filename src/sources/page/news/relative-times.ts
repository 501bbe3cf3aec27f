const AMOUNT = String.raw`(?:\d{1,4}(?:\.\d)?|an?|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|a few|a couple of|several|half an?)`;
const UNIT = '(?:(?:second|sec|minute|min|hour|hr|day|week|wk|month|mo|year|yr|moment)s?|[smhdwy])';
const ENGLISH = String.raw`\b(?:(?:(?:about|around|almost|nearly|over|less than|more than) )?(?:${AMOUNT} ?${UNIT}\.?,? ?(?:and )?){1,4}ago|(?:moments|seconds) ago|just now|today|yesterday|last (?:week|month|year))\b`;
/** It excludes phrases such as `開演の30分前` and `3日前まで`, which are relative to another time than now. */
const JAPANESE =
  '(?<![の0-9０-９一二三四五六七八九十])(?:約 ?)?(?:[0-9０-９一二三四五六七八九十数半]{1,4} ?(?:秒|分|時間|日|週間?|[かカヵケヶ箇]月|年)半? ?){1,4}(?:ほど|くらい|以上)?前(?![期半後]|まで|から|より|です)|たった今|今さっき|一昨日|昨日|今日|先週|先月';
const RELATIVE_TIME = new RegExp(`${ENGLISH}|${JAPANESE}`, 'gi');
/** A quick test that rules out most lines, since the full pattern is slow. */
const HINT = /ago|now|day|last |[前今昨先]/i;

/** Replaces each relative time, such as `3 minutes ago` or `3分前`, with a NUL. */
export function withoutRelativeTimes(line: string): string {
  return HINT.test(line) ? line.replace(RELATIVE_TIME, '\0') : line;
}

export const mentionsYesterday = (line: string): boolean => /yesterday|昨日/i.test(line);
