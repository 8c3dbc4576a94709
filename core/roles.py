from core.choices import Choice


class StaffRole(Choice):
    """What an operator's employee does. Each is a Django group named by its value."""

    REVIEWER = "reviewer", "Эксперт по заявлениям"
    APPROVER = "approver", "Утверждающий"
    REGISTRAR = "registrar", "Регистратор"
    ACCOUNTANT = "accountant", "Специалист по расчётам"
    CONTROLLER = "controller", "Контролёр расчётов"
    ADMINISTRATOR = "administrator", "Администратор системы"


ALL_STAFF = tuple(StaffRole)
