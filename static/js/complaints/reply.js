// What is printed is the reply as it was last typed, without the form around it.

const { subject, text } = document.getElementById("reply").elements;

function copyToLetter() {
  document.getElementById("letter-subject").textContent = subject.value;
  document.getElementById("letter-text").textContent = text.value;
}

subject.form.addEventListener("input", copyToLetter);
addEventListener("beforeprint", copyToLetter);
