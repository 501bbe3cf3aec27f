export const changes = {
  'edit-refused': '設定、信頼リスト、またはテンプレートの変更を反映できませんでした。理由はログにあります',
};
