"""One sign-in for each role. They work only while the server runs as `orem demo`."""

from dataclasses import dataclass

PASSWORD = "demo-orem"


@dataclass(frozen=True)
class SignIn:
    name: str
    title: str
    full_name: str
    password: str = PASSWORD

    @property
    def email(self) -> str:
        return f"{self.name}@demo.example"


SIGN_INS = (
    SignIn("signatory", "ПАО «Удача»: руководитель с правом подписи", "Иванов Иван Иванович"),
    SignIn("editor", "ПАО «Удача»: готовит заявления", "Соколова Мария Андреевна"),
    SignIn("viewer", "ПАО «Удача»: только просмотр", "Лебедев Пётр Ильич"),
    SignIn("buyer", "АО «Южный энергосбыт»: покупатель", "Морозова Елена Юрьевна"),
    SignIn("nuclear", "АО «Атомная генерация»: поставщик", "Волков Андрей Олегович"),
    SignIn("exporter", "АО «Экспорт энергии»: экспортёр", "Зайцева Ирина Львовна"),
    SignIn("reviewer", "Оператор: эксперт по заявлениям", "Кузнецова Ольга Сергеевна"),
    SignIn("approver", "Оператор: утверждающий", "Орлов Дмитрий Павлович"),
    SignIn("registrar", "Оператор: регистратор", "Белова Наталья Игоревна"),
    SignIn("accountant", "Оператор: специалист по расчётам", "Фёдоров Алексей Никитич"),
    SignIn("controller", "Оператор: контролёр расчётов", "Громова Вера Максимовна"),
    SignIn("administrator", "Оператор: администратор системы", "Тихонов Сергей Романович"),
)
