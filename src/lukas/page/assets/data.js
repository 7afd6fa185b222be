// What page/form.py and page/answers.py say of the rule and its fields.

const data = JSON.parse(document.getElementById("form-data").textContent);
