// The fields that every upload has.
export function filesField(hint) {
  return {
    name: "files",
    label: "Files",
    type: "file",
    hint,
    multiple: true,
    required: true,
    wide: true,
  };
}

const DETECT = { "": "Detect" };

/** These settle what a file leaves open. */
export const READING_FIELDS = [
  {
    name: "date_order",
    label: "Dates",
    choices: { ...DETECT, dmy: "Day first", mdy: "Month first" },
  },
  {
    name: "decimal",
    label: "Decimals",
    choices: { ...DETECT, point: "1,234.5", comma: "1.234,5" },
  },
  {
    name: "encoding",
    label: "Text encoding",
    choices: {
      ...DETECT,
      "utf-8": "UTF-8",
      cp1252: "Western European",
      cp1250: "Central European",
      cp1251: "Cyrillic",
      gb18030: "Simplified Chinese",
      cp950: "Traditional Chinese",
      cp932: "Japanese",
    },
  },
];
